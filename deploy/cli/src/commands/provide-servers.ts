import { join } from "node:path";
import type { ConnectedSettings, Settings } from "@lacewing/service/boot";
import { type EmbeddedServer, type ServerOptions, startMongodb, startNats } from "../servers/index.ts";
import type { Lifetime } from "./run-until-stopped.ts";

/** Starts an embedded server for each URL that the settings lack. */
export async function provideServers(settings: Settings, lifetime: Lifetime): Promise<ConnectedSettings> {
  async function embed(name: string, start: (options: ServerOptions) => Promise<EmbeddedServer>): Promise<string> {
    try {
      const server = await start({
        folder: join(settings.home, "data", name),
        env: process.env,
        report: console.log,
        onLost: lifetime.fail,
        signal: lifetime.signal,
      });
      lifetime.onStop(server.stop);
      return server.url;
    } catch (error) {
      // Makes the other give up too.
      lifetime.fail(error);
      throw error;
    }
  }

  const version = settings.mongodbVersion;
  const mongodb = settings.mongodbUrl ?? embed("mongodb", (options) => startMongodb({ ...options, version }));
  const nats = settings.natsUrl ?? embed("nats", startNats);
  // Stopping begins when this rejects, and by then neither may still be starting.
  await Promise.allSettled([mongodb, nats]);
  return { ...settings, mongodbUrl: await mongodb, natsUrl: await nats };
}
