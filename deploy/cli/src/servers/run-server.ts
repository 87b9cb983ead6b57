import { setTimeout as sleep } from "node:timers/promises";
import { DiskFullError, hasRoom, isDiskFull, StartError } from "@lacewing/service/boot";
import { makePrivateFolder } from "../private-files.ts";
import { endOrphan } from "../processes/end-orphan.ts";
import { logFileIn, type ServerProcess, spawnServer } from "../processes/spawn-server.ts";
import { reasonOf } from "../reason-of.ts";
import { freePort } from "./free-port.ts";
import { endOfLog, ROOM_BYTES, ranOutOfRoom, restartAfterFullDisk, watchDisk } from "./watch-disk.ts";

const RESTARTS_PER_MINUTE = 3;
/** After a crash MongoDB replays its journal, which takes a while on a slow disk. */
const READY_WITHIN_MS = 5 * 60_000;
const ROOM_CHECK_MS = 1_000;
/** After a start for which the room was not enough. */
const ROOM_RETRY_MS = 10_000;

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
  /** The free space without which it fails, if that is more than a little. */
  neededBytes?: number;
  /** Set for a server that outlives a full disk, but stores nothing more until it is started again. */
  staysBrokenAfterFullDisk?: boolean;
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
    if (ranOutOfRoom(options.folder, server.neededBytes))
      throw new DiskFullError(`${server.title} could not start`, options.folder);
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
      const lostPort = /address already in use/i.test(endOfLog(options.folder));
      if (!lostPort || attempt === 3) throw error;
    }
  }
}

/** Starts a server on loopback, and starts it again on the same port when it dies, so that clients reconnect. */
export async function runServer(server: ServerDefinition, options: ServerOptions): Promise<EmbeddedServer> {
  const { title } = server;
  const { folder, report } = options;
  makePrivateFolder(folder);
  await endOrphan(title, folder, report);
  const [first, port] = await launchOnFreePort(server, options);
  let current = Promise.resolve(first);
  let stopped = new AbortController();
  let deaths: number[] = [];
  let isWaitingForRoom = false;
  let isRestarting = false;

  /** Tries for as long as it takes, since only the operator can make room. */
  async function launchOnceThereIsRoom(signal: AbortSignal): Promise<ServerProcess> {
    for (;;) {
      while (!hasRoom(folder, server.neededBytes ?? ROOM_BYTES)) await sleep(ROOM_CHECK_MS, null, { signal });
      try {
        return await launch(server, port, options);
      } catch (error) {
        if (!isDiskFull(error)) throw error;
        await sleep(ROOM_RETRY_MS, null, { signal });
      }
    }
  }

  async function waitForRoom(signal: AbortSignal): Promise<ServerProcess> {
    report(`${title} has stopped: the disk that holds ${folder} is full. It starts again once there is room.`);
    isWaitingForRoom = true;
    try {
      await sleep(ROOM_CHECK_MS, null, { signal });
      return await launchOnceThereIsRoom(signal);
    } finally {
      isWaitingForRoom = false;
    }
  }

  function relaunch(how: string, signal: AbortSignal): Promise<ServerProcess> {
    if (ranOutOfRoom(folder, server.neededBytes)) return waitForRoom(signal);
    deaths = [...deaths.filter((time) => time > Date.now() - 60_000), Date.now()];
    if (deaths.length > RESTARTS_PER_MINUTE) {
      throw new StartError(`${title} keeps stopping (${how}). See ${logFileIn(folder)}.`);
    }
    report(`${title} stopped unexpectedly (${how}). Starting it again…`);
    return launch(server, port, options).catch((error: unknown) => {
      if (!isDiskFull(error)) throw error;
      return waitForRoom(signal);
    });
  }

  async function keepRunning(signal: AbortSignal): Promise<void> {
    for (;;) {
      const how = await (await current).ended;
      if (signal.aborted) return;
      current = isRestarting ? launchOnceThereIsRoom(signal) : relaunch(how, signal);
      await current;
      isRestarting = false;
      report(`${title} is running again.`);
    }
  }

  function restart(): void {
    if (isRestarting || isWaitingForRoom) return;
    isRestarting = true;
    report(`Starting ${title} again, since its disk was full…`);
    current.then((child) => child.stop()).catch(() => {});
  }

  function supervise(): void {
    const { signal } = stopped;
    signal.addEventListener(
      "abort",
      watchDisk(folder, report, () => isWaitingForRoom),
    );
    if (server.staysBrokenAfterFullDisk) signal.addEventListener("abort", restartAfterFullDisk(folder, restart));
    keepRunning(signal).catch((error: Error) => signal.aborted || options.onLost(error));
  }
  supervise();

  return {
    url: server.urlFor(port),
    async stop() {
      stopped.abort();
      await (await current.catch(() => undefined))?.stop();
    },
    async resume() {
      if (!stopped.signal.aborted) return;
      current = launch(server, port, options);
      await current;
      stopped = new AbortController();
      supervise();
    },
  };
}
