import { readFileSync } from "node:fs";
import { StartError } from "@lacewing/service/boot";
import { makePrivateFolder } from "../private-files.ts";
import { endOrphan } from "../processes/end-orphan.ts";
import { logFileIn, type ServerProcess, spawnServer } from "../processes/spawn-server.ts";
import { reasonOf } from "../reason-of.ts";
import { freePort } from "./free-port.ts";

const RESTARTS_PER_MINUTE = 3;
/** After a crash MongoDB replays its journal, which takes a while on a slow disk. */
const READY_WITHIN_MS = 5 * 60_000;

export interface ServerOptions {
  /** The server's own folder: its data, credentials and log. */
  folder: string;
  /** Gives the environment in which its program is looked for and fetched. */
  env: NodeJS.ProcessEnv;
  report(line: string): void;
  /** Hears that the server has died and cannot be brought back. */
  onLost(error: Error): void;
  /** Gives up a download or a start. */
  signal: AbortSignal;
}

export interface EmbeddedServer {
  /** With its credentials. */
  url: string;
  stop(): Promise<void>;
  /** Starts it again after `stop`, at the same address. */
  resume(): Promise<void>;
}

interface ServerDefinition {
  title: string;
  binary: string;
  preferredPort?: number;
  /** In place of this process's own. It is where secrets go: anyone can read a command line. */
  env?: NodeJS.ProcessEnv;
  /** Called before each launch, so it may also write the files that the arguments name. */
  argumentsFor(port: number): string[];
  /** Resolves once the server can be used. It gives up when `signal` says so. */
  prepare(port: number, signal: AbortSignal): Promise<void>;
  urlFor(port: number): string;
}

async function launch(server: ServerDefinition, port: number, options: ServerOptions): Promise<ServerProcess> {
  const child = spawnServer(server.binary, server.argumentsFor(port), options.folder, server.env);
  const giveUp = new AbortController();
  const abort = (): void => giveUp.abort(new Error("it did not become ready"));
  const timer = setTimeout(abort, READY_WITHIN_MS);
  options.signal.addEventListener("abort", abort);
  try {
    options.signal.throwIfAborted();
    await Promise.race([
      server.prepare(port, giveUp.signal),
      child.ended.then((how) => Promise.reject(new Error(`it ended with ${how}`))),
    ]);
    return child;
  } catch (error) {
    abort();
    await child.stop();
    throw new StartError(`${server.title} could not start: ${reasonOf(error)}. See ${logFileIn(options.folder)}.`);
  } finally {
    clearTimeout(timer);
    options.signal.removeEventListener("abort", abort);
  }
}

/** Another program can take a port between our finding it free and the server's listening on it. */
async function launchOnFreePort(server: ServerDefinition, options: ServerOptions): Promise<[ServerProcess, number]> {
  for (let attempt = 1; ; attempt++) {
    const port = await freePort(attempt === 1 ? server.preferredPort : undefined);
    try {
      return [await launch(server, port, options), port];
    } catch (error) {
      const lostPort = /address already in use/i.test(readFileSync(logFileIn(options.folder), "utf8"));
      if (!lostPort || attempt === 3) throw error;
    }
  }
}

/** Starts a server on loopback, and starts it again on the same port when it dies, so that clients reconnect. */
export async function runServer(server: ServerDefinition, options: ServerOptions): Promise<EmbeddedServer> {
  makePrivateFolder(options.folder);
  await endOrphan(server.title, options.folder, options.report);
  const [first, port] = await launchOnFreePort(server, options);
  let current = Promise.resolve(first);
  let wanted = true;
  let deaths: number[] = [];

  async function supervise(): Promise<void> {
    const how = await (await current).ended;
    if (!wanted) return;
    deaths = [...deaths.filter((time) => time > Date.now() - 60_000), Date.now()];
    if (deaths.length > RESTARTS_PER_MINUTE) {
      throw new StartError(`${server.title} keeps stopping (${how}). See ${logFileIn(options.folder)}.`);
    }
    options.report(`${server.title} stopped unexpectedly (${how}). Starting it again…`);
    current = launch(server, port, options);
    await current;
    options.report(`${server.title} is running again.`);
    return supervise();
  }
  supervise().catch(options.onLost);

  return {
    url: server.urlFor(port),
    async stop() {
      wanted = false;
      await (await current.catch(() => undefined))?.stop();
    },
    async resume() {
      if (wanted) return;
      current = launch(server, port, options);
      await current;
      wanted = true;
      supervise().catch(options.onLost);
    },
  };
}
