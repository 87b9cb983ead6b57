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
import { ContentError } from "../write-output.ts";

export const MONGODB_WAIT_MS = 5_000;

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
    const client = new mongoose.mongo.MongoClient(settings.mongodbUrl, { serverSelectionTimeoutMS: MONGODB_WAIT_MS });
    steps.push(() => client.close());
    // Otherwise the work would begin its file first, and only its first query would find MongoDB or fail to.
    await client.connect();
    await work({ settings, client, databaseOf: (service) => client.db(`${prefix}_${service}`) });
  } catch (thrown) {
    const error = thrown instanceof ContentError ? thrown.cause : thrown;
    if (!(error instanceof mongoose.mongo.MongoError) && !isDatabaseDown(error)) throw thrown;
    const embedded = given.mongodbUrl ? undefined : join(given.home, "data/mongodb");
    if (isDatabaseFull(error) || (embedded && ranOutOfRoom(embedded, JOURNAL_BYTES)))
      throw databaseFullError("MongoDB could not be used", embedded);
    throw new StartError(`MongoDB could not be used: ${reasonOf(error)}.`);
  } finally {
    for (const step of steps.reverse()) await step();
  }
}
