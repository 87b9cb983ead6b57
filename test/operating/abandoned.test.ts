import { spawn } from "node:child_process";
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { product } from "@lacewing/service";
import { beforeAll, expect, test } from "vitest";
import { databasePrefixOf } from "../../libs/service/src/storage/database.ts";
import { endWithFile } from "../harness/leftovers.ts";
import { credentialsOf } from "../harness/run-services.ts";
import { ok, startTracker } from "../tracker/tracker.ts";

/** Writes to a bug in a transaction, and commits when it is told to. */
const HOLDER = `
  const [url, database, appName, bug] = process.argv.slice(1);
  const client = await (await import("mongoose")).default.mongo.MongoClient.connect(url, { appName });
  const session = client.startSession();
  session.startTransaction();
  await client.db(database).collection("bugs").updateOne({ _id: Number(bug) }, { $set: { summary: "Held" } }, { session });
  console.log("holding");
  process.stdin.once("data", () => session.commitTransaction().then(() => process.exit(0)));
`;

let site, developer, file;

beforeAll(async () => {
  ({ site, developer, file } = await startTracker());
});

async function hold(bug) {
  const { mongodbUrl: url } = await credentialsOf("bugs", site.settings);
  const given = [url, `${databasePrefixOf(url)}_bugs`, `lacewing-bugs ${randomUUID()}`, String(bug.id)];
  const holder = spawn(process.execPath, ["--input-type=module", "-e", HOLDER, ...given], { cwd: product.root });
  endWithFile(() => holder.kill("SIGKILL"));
  await once(holder.stdout, "data");
  return holder;
}

test("a bug can be changed although an instance was killed in the middle of changing it", async () => {
  const bug = await file(developer);
  const holder = await hold(bug);
  holder.kill("SIGKILL");
  await once(holder, "exit");
  const changed = await ok(developer.patch(`/bugs/${bug.id}`, { priority: "P1" }));
  expect(changed).toMatchObject({ priority: "P1", summary: bug.summary });
});

test("the transaction of an instance that is only slow is left to it", async () => {
  const bug = await file(developer);
  const holder = await hold(bug);
  expect((await developer.patch(`/bugs/${bug.id}`, { priority: "P1" })).status).toBe(503);
  holder.stdin.write("commit\n");
  expect(await once(holder, "exit")).toEqual([0, null]);
  expect((await ok(developer.get(`/bugs/${bug.id}`))).summary).toBe("Held");
});
