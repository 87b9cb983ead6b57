import { join } from "node:path";
import {
  type ConnectedSettings,
  databaseFullError,
  databasePrefixOf,
  isDatabaseDown,
  isDatabaseFull,
  type Settings,
  StartError,
} from "@lacewing/service";
import mongoose, { type mongo } from "mongoose";
import { provideServers } from "../commands/provide-servers.ts";
import { claimHome } from "../installation/claim-home.ts";
import { findInstallation } from "../installation/find-installation.ts";
import { reasonOf } from "../reason-of.ts";
import { JOURNAL_BYTES, ranOutOfRoom } from "../servers/watch-disk.ts";

export interface Servers {
  settings: ConnectedSettings;
  client: mongo.MongoClient;
  databaseOf(service: string): mongo.Db;
}

/** Runs `work` on the site's servers. If they are embedded and the site is not running, they run for this alone. */
export async function withServers(given: Settings, work: (servers: Servers) => Promise<void>): Promise<void> {
  const steps: (() => unknown)[] = [];
  try {
    let settings = await findInstallation(given).catch(() => undefined);
    if (!settings) {
      steps.push((await claimHome(given.home)).release);
      settings = await provideServers(given, {
        signal: new AbortController().signal,
        onStop: (step) => void steps.push(step),
        fail() {},
      });
    }
    const prefix = databasePrefixOf(settings.mongodbUrl);
    const client = new mongoose.mongo.MongoClient(settings.mongodbUrl, { serverSelectionTimeoutMS: 5_000 });
    steps.push(() => client.close());
    await work({ settings, client, databaseOf: (service) => client.db(`${prefix}_${service}`) });
  } catch (error) {
    if (!(error instanceof mongoose.mongo.MongoError) && !isDatabaseDown(error)) throw error;
    const embedded = given.mongodbUrl ? undefined : join(given.home, "data/mongodb");
    if (isDatabaseFull(error) || (embedded && ranOutOfRoom(embedded, JOURNAL_BYTES)))
      throw databaseFullError("MongoDB could not be used", embedded);
    throw new StartError(`MongoDB could not be used: ${reasonOf(error)}.`);
  } finally {
    for (const step of steps.reverse()) await step();
  }
}
