import { spawnSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { existsSync, readdirSync, utimesSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { basename, join } from "node:path";
import { beforeAll, expect, onTestFinished, test } from "vitest";
import { verifyBackup } from "../../deploy/cli/src/backup/archive.ts";
import { downloadTo } from "../../deploy/cli/src/servers/obtain/vendor-download.ts";
import { unfinishedNameOf } from "../../deploy/cli/src/unfinished-files.ts";
import { keepCollectingGarbage } from "../harness/collect-garbage.ts";
import { launchCommand, temporaryFolder } from "../harness/index.ts";
import { newInstallation } from "../start/installation.ts";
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
  expect((await running.ended).code).toBe(0);
  expect(await verifyBackup(join(folder, "site.tgz"))).toMatchObject({ format: 1 });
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
