import { join } from "node:path";
import type { ChainEntry } from "@lacewing/service/boot";
import { type ConnectedSettings, chainEntry, type Settings } from "@lacewing/service/boot";
import { startMongodb } from "../servers/mongodb/start-mongodb.ts";
import { startNats } from "../servers/nats/start-nats.ts";
import type { EmbeddedServer, ServerOptions } from "../servers/run-server.ts";
import type { Lifetime } from "./run-until-stopped.ts";

async function embed<Server extends EmbeddedServer>(
  { home }: Settings,
  lifetime: Lifetime,
  name: string,
  start: (options: ServerOptions) => Promise<Server>,
): Promise<Server> {
  try {
    const server = await start({
      folder: join(home, "data", name),
      env: process.env,
      report: console.log,
      onLost: lifetime.fail,
      signal: lifetime.signal,
    });
    lifetime.onStop(server.stop);
    return server;
  } catch (error) {
    // Makes the others give up too.
    lifetime.fail(error);
    throw error;
  }
}

/** Starts an embedded server for each URL that the settings lack. */
export async function provideServers(settings: Settings, lifetime: Lifetime): Promise<ConnectedSettings> {
  const urlOf = async (name: string, start: (options: ServerOptions) => Promise<EmbeddedServer>): Promise<string> =>
    (await embed(settings, lifetime, name, start)).url;
  const version = settings.mongodbVersion;
  const mongodb = settings.mongodbUrl ?? urlOf("mongodb", (options) => startMongodb({ ...options, version }));
  const nats = settings.natsUrl ?? urlOf("nats", startNats);
  // Stopping begins when this rejects, and by then neither may still be starting.
  await Promise.allSettled([mongodb, nats]);
  return { ...settings, mongodbUrl: await mongodb, natsUrl: await nats };
}

/** Starts Keycloak, and gives the chain with it: as the Keycloak handler that has no `url`, or else as a further one. */
export async function provideKeycloak(
  settings: Settings,
  lifetime: Lifetime,
): Promise<{ signInChain: ChainEntry[]; notice: string[] }> {
  const { startKeycloak } = await import("../servers/keycloak/start-keycloak.ts");
  const { baseUrl, signInChain } = settings;
  const { url, clientSecret, passwordFile } = await embed(settings, lifetime, "keycloak", (options) =>
    startKeycloak({ ...options, baseUrl }),
  );
  const isOpen = ({ handler, parameters }: ChainEntry): boolean => handler === "Keycloak" && !parameters.url;
  const entries = signInChain.some(isOpen) ? signInChain : [chainEntry.parse({ handler: "Keycloak" }), ...signInChain];
  return {
    signInChain: entries.map((each) =>
      isOpen(each) ? { ...each, parameters: { ...each.parameters, url, clientSecret } } : each,
    ),
    notice: ["", `Keycloak's console is at ${url}/admin/. Its user is admin, with the password in ${passwordFile}`],
  };
}
