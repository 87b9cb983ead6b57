import { randomBytes } from "node:crypto";
import { rm } from "node:fs/promises";
import { join } from "node:path";
import { loadSettings } from "@lacewing/service/boot";
import mongoose from "mongoose";
import { inject } from "vitest";
import { startNats } from "../../deploy/cli/src/servers/index.ts";
import { startNatsContainer } from "./containers.ts";
import { endWithFile, temporaryFolder, writeFiles } from "./leftovers.ts";

async function dropDatabases(url, prefix) {
  const client = await mongoose.mongo.MongoClient.connect(url);
  const { databases } = await client.db().admin().listDatabases({ nameOnly: true });
  const own = databases.filter(({ name }) => name.startsWith(prefix));
  await Promise.all(own.map(({ name }) => client.db(name).dropDatabase()));
  await client.close();
}

/** A home, a database prefix in the run's MongoDB and a NATS of its own. `env` in the result gives `settings`. */
export async function startServers({ env: extra = {}, files = {} } = {}) {
  const folder = temporaryFolder();
  const home = temporaryFolder();
  writeFiles(home, files);
  const prefix = `test${randomBytes(6).toString("hex")}`;
  const mongodbUrl = inject("run").mongodbUrl.replace("/lacewing?", `/${prefix}?`);
  const nats = await (inject("run").inContainers ? startNatsContainer : startNats)({
    folder,
    env: process.env,
    report: () => {},
    onLost: (error) => console.error(error.message),
    signal: new AbortController().signal,
  });
  const stop = endWithFile(async () => {
    await nats.stop();
    await dropDatabases(mongodbUrl, prefix);
    for (const each of [folder, home]) await rm(each, { recursive: true, force: true });
  });

  const env = {
    LACEWING_HOME: home,
    LACEWING_MONGODB_URL: mongodbUrl,
    LACEWING_NATS_URL: nats.url,
    LACEWING_LOG_LEVEL: "error",
    ...extra,
  };
  return {
    env,
    settings: loadSettings(env),
    stop,
    stopNats: nats.stop,
    /** With `wipe`, NATS comes back without its streams. */
    async startNats({ wipe = false } = {}) {
      await nats.stop();
      if (wipe) await rm(join(folder, "store"), { recursive: true, force: true });
      await nats.resume();
    },
  };
}
