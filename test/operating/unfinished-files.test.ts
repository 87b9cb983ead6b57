import { spawnSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { existsSync, readdirSync, utimesSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { basename, join } from "node:path";
import { Readable } from "node:stream";
import { setTimeout } from "node:timers/promises";
import { loadSettings } from "@lacewing/service/boot";
import mongoose from "mongoose";
import { beforeAll, expect, onTestFinished, test } from "vitest";
import { verifyBackup } from "../../deploy/cli/src/backup/archive.ts";
import { MONGODB_WAIT_MS, withServers } from "../../deploy/cli/src/backup/with-servers.ts";
import { freePort } from "../../deploy/cli/src/servers/index.ts";
import { downloadTo } from "../../deploy/cli/src/servers/obtain/vendor-download.ts";
import { unfinishedNameOf } from "../../deploy/cli/src/unfinished-files.ts";
import { writeOutput } from "../../deploy/cli/src/write-output.ts";
import { keepCollectingGarbage } from "../harness/collect-garbage.ts";
import { launchCommand, temporaryFolder } from "../harness/index.ts";
import { newInstallation } from "../start/installation.ts";
import { occupyPort } from "../start/occupy-port.ts";
import { ok, startTracker } from "../tracker/tracker.ts";

let site;

beforeAll(async () => {
  const tracker = await startTracker({ services: ["auth", "bugs", "notifications", "reports", "gateway"] });
  const { id } = await tracker.file(tracker.developer);
  for (let count = 0; count < 4; count++)
    await ok(tracker.developer.post(`/bugs/${id}/attachments?filename=large.bin`, randomBytes(8 * 2 ** 20)));
  site = tracker.site;
});

/** Starts a command, and suspends it while it is writing. */
async function caughtWriting(name, folder) {
  const command = launchCommand([name, join(folder, "site.tgz")], { env: site.env });
  onTestFinished(() => command.child.kill("SIGKILL"));
  await expect.poll(() => readdirSync(folder), { interval: 2 }).toEqual([expect.stringMatching(/\.part$/)]);
  command.child.kill("SIGSTOP");
  return command;
}

test.each([
  ["backup", "SIGINT"],
  ["backup", "SIGTERM"],
  ["backup", "SIGKILL"],
  ["export", "SIGHUP"],
  ["export", "SIGKILL"],
])("%s leaves no file when its group gets %s", async (name, signal) => {
  const folder = temporaryFolder();
  const command = await caughtWriting(name, folder);
  process.kill(-command.pid, signal);
  command.child.kill("SIGCONT");
  expect((await command.ended).signal).toBe(signal);
  await expect.poll(() => readdirSync(folder)).toEqual([]);
});

test("a backup removes what a power cut left, and nothing of a backup that runs or of anyone else", async () => {
  const folder = temporaryFolder();
  const running = await caughtWriting("backup", folder);
  const ended = spawnSync("true").pid;
  const left = [
    basename(unfinishedNameOf("monday.tgz", ended)),
    `site.tgz.${ended}.part`,
    "old.tgz.lacewing-00000000-1.part",
  ];
  const others = [`film.${ended}.part`, `site.tgz.${process.pid}.part`, `now.tgz.lacewing-00000000-${ended}.part`];
  const kept = [...readdirSync(folder), ...others];
  for (const name of [...left, ...others]) writeFileSync(join(folder, name), "half");
  for (const name of [left[2], kept[0]]) utimesSync(join(folder, name), 0, 0);

  expect((await site.cli(["backup", join(folder, "site.tgz")])).code).toBe(0);
  expect(readdirSync(folder).sort()).toEqual([...kept, "site.tgz"].sort());
  running.child.kill("SIGCONT");
  expect((await running.ended).code, running.printed.output).toBe(0);
  expect(await verifyBackup(join(folder, "site.tgz"))).toMatchObject({ format: 1 });
});

test("a backup that is suspended for longer than it waits for MongoDB is finished all the same", async () => {
  const folder = temporaryFolder();
  const running = await caughtWriting("backup", folder);
  await setTimeout(MONGODB_WAIT_MS + 500);
  running.child.kill("SIGCONT");
  expect((await running.ended).code, running.printed.output).toBe(0);
  expect(await verifyBackup(join(folder, "site.tgz"))).toMatchObject({ format: 1 });
});

test("a backup names MongoDB, not its file, when MongoDB does not answer", async () => {
  const folder = temporaryFolder();
  const port = await freePort();
  await occupyPort(port);
  const env = { ...site.env, LACEWING_MONGODB_URL: `mongodb://127.0.0.1:${port}` };
  const { code, output } = await launchCommand(["backup", join(folder, "site.tgz")], { env }).ended;
  expect(code).toBe(1);
  expect(output).toMatch(/^MongoDB could not be used/);
  expect(readdirSync(folder)).toEqual([]);
});

test("a file is blamed for its own faults, and not for those of what it is filled from", async () => {
  const folder = temporaryFolder();
  const file = join(folder, "site.tgz");
  async function* breaking(error) {
    yield "half";
    throw error;
  }
  const lostMongodb = new mongoose.mongo.MongoNetworkError("connection closed");
  const settings = loadSettings(site.env);
  await expect(withServers(settings, () => writeOutput(Readable.from(breaking(lostMongodb)), file))).rejects.toThrow(
    "MongoDB could not be used: connection closed.",
  );
  await expect(writeOutput(Readable.from(breaking(new Error("aborted"))), file)).rejects.toThrow(
    `${file} was not written, because its content broke off: aborted`,
  );
  await expect(writeOutput(Readable.from(["whole"]), join(folder, "missing/site.tgz"))).rejects.toThrow(
    /^Cannot write .*missing\/site\.tgz: ENOENT/,
  );
  expect(readdirSync(folder)).toEqual([]);
});

/** Answers with its headers, and then `chunk` ten times a second, `count` times in all. */
async function startDrippingServer(chunk, count = Number.POSITIVE_INFINITY) {
  const server = createServer((_request, response) => {
    let sent = 0;
    const timer = setInterval(() => (sent++ < count ? response.write(chunk) : response.end()), 100);
    response.on("close", () => clearInterval(timer));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}`;
}

test("a download that trickles is given up, and one that is only long is not", async () => {
  keepCollectingGarbage(1_000);
  const file = join(temporaryFolder(), "download");
  const download = async (url) => downloadTo(file, await url, new AbortController().signal, 3);
  await expect(download(startDrippingServer("."))).rejects.toThrow("sent next to nothing for 3 s");
  await expect(download(startDrippingServer(Buffer.alloc(100_000), 40))).resolves.toBeUndefined();
});

test("a start that is killed while it downloads leaves nothing in the cache", async () => {
  const url = await startDrippingServer(".");
  const cache = join(temporaryFolder(), "lacewing");
  const env = { PATH: "", XDG_CACHE_HOME: join(cache, ".."), LACEWING_MONGODB_MIRROR: url, LACEWING_NATS_MIRROR: url };
  const command = (await newInstallation({ env })).launch();
  await expect.poll(() => existsSync(cache) && readdirSync(cache)).toHaveLength(2);
  process.kill(-command.pid, "SIGKILL");
  await expect.poll(() => readdirSync(cache)).toEqual([]);
});
