import { spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, readFileSync, realpathSync, rmSync, statfsSync } from "node:fs";
import { createServer } from "node:http";
import { freemem, tmpdir } from "node:os";
import { join } from "node:path";
import { buildIfStale } from "../../deploy/cli/bin/build.js";
import { natsProgram, obtainProgram, pinnedPackagesFit, startMongodb } from "../../deploy/cli/src/servers/index.ts";
import { hasEngine, startMongodbContainer } from "./containers.ts";

/** Stands where the vendors' hosts would be, so that no test can reach them by falling back. */
async function startEmptyMirror() {
  const server = createServer((_request, response) => response.writeHead(404).end());
  await once(server.listen(0, "127.0.0.1").unref(), "listening");
  const url = `http://127.0.0.1:${server.address().port}`;
  return { LACEWING_MONGODB_MIRROR: url, LACEWING_NATS_MIRROR: url, LACEWING_KEYCLOAK_MIRROR: url };
}

/** Sites make thousands of files and flush each, so a run is kept in memory where programs can run from there. */
function scratchFolder() {
  const memory = "/dev/shm";
  if (process.env.TMPDIR || !existsSync(memory)) return tmpdir();
  const { bavail, bsize } = statfsSync(memory);
  const runsPrograms = !/ \/dev\/shm \S+ \S*noexec/.test(readFileSync("/proc/mounts", "utf8"));
  return runsPrograms && Math.min(bavail * bsize, freemem()) > 12 * 2 ** 30 ? memory : tmpdir();
}

/**
 * Under Linux's batch policy, which every child inherits, a server that is sent a message no longer interrupts the
 * sender. On two busy cores that saves an eighth of a run. Where there is no `chrt`, nothing changes.
 */
function runAsBatch() {
  spawnSync("chrt", ["--batch", "--all-tasks", "--pid", "0", String(process.pid)]);
}

/** One MongoDB serves the whole run. Each site has databases of its own in it. */
export default async function setup(project) {
  runAsBatch();
  const folder = realpathSync(mkdtempSync(join(scratchFolder(), "lacewing-test-")));
  const removeFolder = () => rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  process.once("exit", removeFolder);

  const mirrors = await startEmptyMirror();
  const options = {
    folder: join(folder, "mongodb"),
    // Where the pinned packages do not fit, this one download has to come from the vendors.
    env: { ...(pinnedPackagesFit ? mirrors : {}), ...process.env },
    report: (line) => line.startsWith("Starting") || console.error(line),
    onLost: (error) => console.error(error.message),
    signal: new AbortController().signal,
  };
  const inContainers = await hasEngine();
  const [mongodb] = await Promise.all([
    inContainers
      ? startMongodbContainer()
      : startMongodb({ ...options, version: process.env.LACEWING_MONGODB_VERSION || undefined }),
    obtainProgram(natsProgram, options),
    // Most tests need no script in a page, and should run even when it does not build.
    buildIfStale(["browser"]).catch((error) => console.error(error.message)),
  ]);
  project.provide("run", { folder, mirrors, inContainers, mongodbUrl: mongodb.url });

  return async () => {
    await mongodb.stop();
    removeFolder();
  };
}
