import { existsSync, mkdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { storingServices, streamOf } from "@lacewing/contracts";
import {
  connectBus,
  createLogger,
  decodeText,
  RESTORE_MARK,
  type RestoreMark,
  readStatuses,
  type Settings,
  StartError,
} from "@lacewing/service";
import { jetstreamManager } from "@nats-io/jetstream";
import mongoose, { type mongo } from "mongoose";
import { CONTROL } from "../commands/run-services.ts";
import { writePrivateFile } from "../private-files.ts";
import { type Manifest, readParts, verifyBackup } from "./archive.ts";
import { type Servers, withServers } from "./with-servers.ts";

const { BSON } = mongoose.mongo;
const marksOf = ({ databaseOf }: Servers, service: string) => databaseOf(service).collection<RestoreMark>(RESTORE_MARK);

/** A site that has only been started, and given its first account, is empty. So is one whose restore broke off. */
async function checkEmpty(servers: Servers): Promise<void> {
  const { databaseOf } = servers;
  if (await marksOf(servers, "auth").findOne({ finished: false })) return;
  const [products, people] = await Promise.all([
    databaseOf("bugs").collection("products").countDocuments(),
    databaseOf("auth").collection("people").countDocuments(),
  ]);
  if (products > 0 || people > 1) {
    throw new StartError(
      `This site has data (products: ${products}, people: ${people}), and is left as it is. Restore into an empty one.`,
    );
  }
}

async function checkMongodb({ client }: Servers, { mongodb }: Manifest): Promise<void> {
  const { version } = await client.db("admin").command({ buildInfo: 1 });
  if (Number.parseInt(version, 10) < Number.parseInt(mongodb, 10)) {
    throw new StartError(
      `The backup is of MongoDB ${mongodb}, and this site has ${version}. It needs the same or a newer one.`,
    );
  }
}

function documentsIn(bytes: Buffer): mongo.Document[] {
  const documents: mongo.Document[] = [];
  for (let start = 0; start < bytes.length; start += bytes.readInt32LE(start)) {
    documents.push(BSON.deserialize(bytes.subarray(start, start + bytes.readInt32LE(start)), { promoteValues: false }));
  }
  return documents;
}

/** A file that the site has already, with other content, stays. */
function restoreFile(home: string, path: string, bytes: Buffer): void {
  let file = join(home, path);
  if (existsSync(file) && !readFileSync(file).equals(bytes)) {
    file += ".restored";
    console.error(`${path} is here already, and is left as it is. The backup's is ${path}.restored.`);
  } else if (path === "lacewing.yaml" && /^(mongodb|nats)Url:/m.test(decodeText(bytes)) && !existsSync(file)) {
    file += ".restored";
    console.error(
      `${path} names the old site's servers, so it is kept as ${path}.restored. Change them, and rename it.`,
    );
  }
  mkdirSync(dirname(file), { recursive: true });
  // Half a file would pass for the site's own when the restore is run again.
  writePrivateFile(file, bytes);
}

async function fill(servers: Servers, file: string, { indexes }: Manifest): Promise<void> {
  const { databaseOf, settings } = servers;
  const mark = (service: string, rest: Omit<RestoreMark, "_id">) =>
    marksOf(servers, service).replaceOne({ _id: "restore" }, rest, { upsert: true, writeConcern: { w: "majority" } });
  for (const service of storingServices) {
    await mark(service, { finished: false, heads: {} });
    for (const collection of await databaseOf(service).collections())
      if (collection.collectionName !== RESTORE_MARK) await collection.drop();
  }
  for await (const { name, bytes } of readParts(file)) {
    const [kind, service = "", ...rest] = name.split("/");
    if (kind === "site") restoreFile(settings.home, name.slice("site/".length), bytes);
    if (kind === "site" || rest.length === 0 || rest[0] === RESTORE_MARK) continue;
    const [collection, documents] = [databaseOf(service).collection(rest.join()), documentsIn(bytes)];
    if (kind === "gone") await collection.deleteMany({ _id: { $in: documents.map(({ _id }) => _id) } });
    else await collection.insertMany(documents);
  }
  for (const [name, own] of Object.entries(indexes).filter(([, all]) => all.length > 0)) {
    const [service = "", collection = ""] = name.split("/");
    await databaseOf(service)
      .collection(collection)
      .createIndexes(own.map(({ v: _, ...index }) => index));
  }
  const heads: RestoreMark["heads"] = {};
  for (const service of storingServices)
    heads[service] = await databaseOf(service).collection("outbox").countDocuments();
  // Auth's comes last, since `checkEmpty` goes by it.
  for (const service of storingServices.toReversed()) await mark(service, { finished: true, heads });
}

export async function restore(given: Settings, file: string): Promise<void> {
  const manifest = await verifyBackup(file);
  await withServers(given, async (servers) => {
    const { settings } = servers;
    await checkEmpty(servers);
    await checkMongodb(servers, manifest);
    const bus = await connectBus("operator", settings.natsUrl, createLogger("operator", settings));
    const ask = (subject: string): Promise<boolean> =>
      bus.nats.request(subject, "", { timeout: 600_000 }).then(
        () => true,
        () => false,
      );
    try {
      const wasRunning = await ask(CONTROL.pause);
      const running = (await readStatuses(bus)).map(({ service }) => service);
      if (running.length > 0)
        throw new StartError(`Stop the services first. These are running: ${[...new Set(running)].join(", ")}.`);
      const { streams } = await jetstreamManager(bus.nats);
      for (const service of storingServices) await streams.delete(streamOf(service)).catch(() => {});
      await fill(servers, file, manifest);
      if (wasRunning) await ask(CONTROL.resume);
      const next = wasRunning ? "Settings that came with it apply from the next start." : "You can start the site now.";
      console.log(`Restored the backup of ${manifest.createdAt}. ${next}`);
    } finally {
      await bus.close();
    }
  });
}
