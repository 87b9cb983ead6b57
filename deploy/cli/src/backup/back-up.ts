import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { join, relative, resolve, sep } from "node:path";
import { storingServices } from "@lacewing/contracts";
import { product, type Settings, StartError, statOf } from "@lacewing/service";
import mongoose, { type mongo } from "mongoose";
import { writeOutput } from "../write-output.ts";
import { FORMAT, type Manifest, type Part, packBackup } from "./archive.ts";
import { type Servers, withServers } from "./with-servers.ts";

const { BSON } = mongoose.mongo;
const PART_BYTES = 8_000_000;
const IDS_AT_ONCE = 1_000;

async function collectionsOf({ databaseOf }: Servers): Promise<[name: string, mongo.Collection][]> {
  const all = storingServices.map(async (service) => {
    const collections = await databaseOf(service).collections();
    return collections.map((each): [string, mongo.Collection] => [`${service}/${each.collectionName}`, each]);
  });
  return (await Promise.all(all)).flat().filter(([name]) => !name.includes("/system."));
}

async function* inParts(name: string, documents: AsyncIterable<unknown> | Uint8Array[]): AsyncIterable<Part> {
  let [held, size]: [Buffer[], number] = [[], 0];
  for await (const document of documents as AsyncIterable<Buffer>) {
    // The driver reuses the memory of a raw document.
    held.push(Buffer.from(document));
    size += document.length;
    if (size < PART_BYTES) continue;
    yield { name, bytes: Buffer.concat(held) };
    [held, size] = [[], 0];
  }
  if (size > 0) yield { name, bytes: Buffer.concat(held) };
}

/** Opens a snapshot, and gives its time. */
async function timeOf({ databaseOf }: Servers, session: mongo.ClientSession): Promise<mongo.Timestamp> {
  await databaseOf("bugs").collection("migrations").findOne({}, { session });
  return (session as unknown as { snapshotTime: mongo.Timestamp }).snapshotTime;
}

/** The ids of the documents that were written between two times, and perhaps of some more, by collection. */
async function changedIds(
  db: mongo.Db,
  from: mongo.Timestamp,
  until: mongo.Timestamp,
): Promise<Map<string, Set<unknown>>> {
  const changed = new Map<string, Set<unknown>>();
  const stream = db.watch([{ $project: { ns: 1, documentKey: 1, operationType: 1 } }], {
    startAtOperationTime: from,
    maxAwaitTimeMS: 50,
  });
  // A resume token starts with the time that the stream has reached.
  const reached = (): bigint =>
    BigInt(`0x${(stream.resumeToken as { _data?: string } | null)?._data?.slice(2, 18) ?? 0}`);
  try {
    for (let change = await stream.tryNext(); change || reached() < until.toBigInt(); change = await stream.tryNext()) {
      if (change && reached() > until.toBigInt()) break;
      if (change && "documentKey" in change)
        changed.set(change.ns.coll, (changed.get(change.ns.coll) ?? new Set()).add(change.documentKey._id));
    }
  } finally {
    await stream.close();
  }
  return changed;
}

/**
 * A snapshot lasts five minutes, and a large site takes longer to copy. So all is first copied as it comes, and then
 * whatever was written meanwhile is copied again from one snapshot. Together they are the site at that snapshot's time.
 */
async function* copyData(servers: Servers): AsyncIterable<Part> {
  const { client, databaseOf } = servers;
  const from = await client.withSession({ snapshot: true }, (session) => timeOf(servers, session));
  for (const [name, collection] of await collectionsOf(servers)) {
    yield* inParts(`data/${name}`, collection.find({}, { raw: true, readConcern: "majority", hint: "_id_" }));
  }
  const session = client.startSession({ snapshot: true });
  try {
    const until = await timeOf(servers, session);
    for (const service of storingServices) {
      for (const [name, all] of await changedIds(databaseOf(service), from, until)) {
        for (const waiting = [...all]; waiting.length > 0; ) {
          const ids = waiting.splice(0, IDS_AT_ONCE);
          yield* inParts(
            `gone/${service}/${name}`,
            ids.map((_id) => BSON.serialize({ _id })),
          );
          yield* inParts(
            `late/${service}/${name}`,
            databaseOf(service)
              .collection(name)
              .find({ _id: { $in: ids as never[] } }, { raw: true, session }),
          );
        }
      }
    }
  } finally {
    await session.endSession();
  }
}

/** What a site has made its own, without the shipped files that share the folder in a checkout. */
function* siteParts({ home, signInChain }: Settings): Iterable<Part> {
  const modules = signInChain.flatMap(({ module }) => (module ? relative(home, resolve(home, module)) : []));
  const tops = [
    "lacewing.yaml",
    "templates",
    "extensions",
    "data/mail",
    ...modules.map((path) => path.split(sep)[0] ?? "").filter((top) => top !== ".."),
  ];
  const isShipped = (path: string): boolean =>
    home === product.root && /^templates\/(samples\.json|[^/]+\/default\/|skins\/(?!contrib))/.test(path);
  for (const top of new Set(tops)) {
    const within = statOf(join(home, top))?.isDirectory()
      ? readdirSync(join(home, top), { recursive: true, encoding: "utf8" })
      : [""];
    for (const path of within.map((each) => join(top, each))) {
      if (!isShipped(path) && statOf(join(home, path))?.isFile())
        yield { name: `site/${path}`, bytes: readFileSync(join(home, path)) };
    }
  }
}

export async function backUp(given: Settings, file: string): Promise<void> {
  if (!given.mongodbUrl && !existsSync(join(given.home, "data/mongodb")))
    throw new StartError(`There is no site in ${given.home}. Set LACEWING_HOME to its folder.`);
  await withServers(given, async (servers) => {
    async function* parts(): AsyncIterable<Part> {
      yield* siteParts(given);
      yield* copyData(servers);
    }
    async function describe(): Promise<Omit<Manifest, "sha256">> {
      const { version: mongodb } = await servers.client.db("admin").command({ buildInfo: 1 });
      const indexes = (await collectionsOf(servers)).map(async ([name, collection]) => [
        name,
        (await collection.indexes()).filter((index) => index.name !== "_id_"),
      ]);
      return {
        format: FORMAT,
        release: product.version,
        mongodb,
        createdAt: new Date().toISOString(),
        indexes: Object.fromEntries(await Promise.all(indexes)),
      };
    }
    await writeOutput(packBackup(parts(), describe), file, 0o600);
  });
  console.log(`Wrote ${file} (${(statSync(file).size / 2 ** 20).toFixed(1)} MB). It holds the site's secrets.`);
}
