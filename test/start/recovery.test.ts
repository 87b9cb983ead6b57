import { spawn } from "node:child_process";
import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, onTestFinished, test } from "vitest";
import { isAlive, newInstallation, processes, READY } from "./installation.ts";
import { occupyPort } from "./occupy-port.ts";

const site = await newInstallation();
let latest;

async function start() {
  latest = await site.start();
  return latest;
}

/** Starting is most of what these tests cost, so each goes on with the command that the one before left running. */
function running() {
  return latest.child.exitCode === null && latest.child.signalCode === null ? latest : start();
}

beforeAll(async () => {
  await start();
  expect((await (await site.signIn()).post("/products", { key: "WEB", name: "Web" })).status).toBe(201);
});

async function expectToTakeBugs() {
  const bug = { product: "WEB", summary: "It works", description: "Still" };
  await expect.poll(async () => (await (await site.signIn()).post("/bugs", bug)).status, { interval: 500 }).toBe(201);
}

/** Kills the command and the children that `alsoKill` picks, and gives the ids of its two servers. */
async function crash(command, alsoKill) {
  const servers = [site.serverPid("mongodb"), site.serverPid("nats")];
  const children = processes().filter(({ parent }) => parent === command.pid);
  // Frozen first, so that it does not react to losing its children.
  command.child.kill("SIGSTOP");
  for (const { pid } of children) if (alsoKill({ isServer: servers.includes(pid) })) process.kill(pid, "SIGKILL");
  command.child.kill("SIGKILL");
  await command.ended;
  return servers;
}

test("after kill -9 of the main process the servers end by themselves, and the next start works", async () => {
  await crash(await running(), () => false);
  await expect.poll(site.servers).toEqual([]);
  await expect(site.find()).rejects.toThrow("is not running");
  await start();
  await expectToTakeBugs();
});

test("a start straight after kill -9 of the whole group works", async () => {
  const command = await running();
  process.kill(-command.pid, "SIGKILL");
  await command.ended;
  await start();
  await expectToTakeBugs();
  expect(site.servers()).toHaveLength(2);
});

test("what was acknowledged survives kill -9 of every process", async () => {
  const command = await running();
  const admin = await site.signIn();
  const { body: bug } = await admin.post("/bugs", { product: "WEB", summary: "Last words", description: "Kept" });
  await crash(command, () => true);
  await start();
  expect((await admin.get(`/bugs/${bug.id}`)).body.summary).toBe("Last words");
});

test("servers that were left running are stopped by the next start", async () => {
  const orphans = await crash(await running(), ({ isServer }) => !isServer);
  expect(orphans.filter(isAlive)).toHaveLength(2);

  const command = await start();
  expect(command.printed.stdout).toContain("Stopping the MongoDB that an earlier start left running");
  expect(orphans.filter(isAlive)).toEqual([]);
  await expectToTakeBugs();
});

test("a process that has come to have a dead server's id is left alone", async () => {
  await crash(await running(), () => true);
  const bystander = spawn("sleep", ["600"]);
  onTestFinished(() => void bystander.kill());
  const file = join(site.home, "data/mongodb/process.json");
  writeFileSync(file, JSON.stringify({ ...JSON.parse(readFileSync(file, "utf8")), pid: bystander.pid }));

  await start();
  expect(isAlive(bystander.pid)).toBe(true);
});

test("a copy of a running installation's records leaves the original's processes alone", async () => {
  await running();
  const servers = site.servers();
  const copy = await newInstallation();
  for (const path of ["data/running", "data/mongodb/process.json", "data/nats/process.json"]) {
    cpSync(join(site.home, path), join(copy.home, path), { recursive: true });
  }
  onTestFinished((await copy.start()).stop);
  expect(site.servers()).toEqual(servers);
});

test("of two starts at once, exactly one runs", async () => {
  await latest.stop();
  const commands = [site.launch(), site.launch()];
  for (const { stop } of commands) onTestFinished(stop);
  const outcomes = await Promise.allSettled(commands.map((command) => command.waitFor(READY)));
  expect(outcomes.filter(({ status }) => status === "fulfilled")).toHaveLength(1);
  expect(outcomes.find(({ reason }) => reason).reason.message).toMatch(/already (starting|running)/);
});

test("Ctrl-C in the middle of a first start leaves no process, and the next start finishes the job", async () => {
  const fresh = await newInstallation();
  const command = fresh.launch();
  await command.waitFor(/Starting MongoDB/);
  process.kill(-command.pid, "SIGINT");
  expect((await command.ended).code).toBe(0);
  expect(fresh.servers()).toEqual([]);

  onTestFinished((await fresh.start()).stop);
  expect((await (await fresh.signIn()).get("/me")).status).toBe(200);
});

test("the replica set moves to another port when its own is taken", async () => {
  await latest.stop();
  const { port } = JSON.parse(readFileSync(join(site.home, "data/mongodb/last-start.json"), "utf8"));
  await occupyPort(port);
  await start();
  expect(Number(new URL((await site.find()).mongodbUrl).port)).not.toBe(port);
  await expectToTakeBugs();
});

test.each([
  ["MongoDB", "mongodb"],
  ["NATS", "nats"],
])("%s is started again when it dies, and the site carries on", async (title, name) => {
  const command = await running();
  process.kill(site.serverPid(name), "SIGKILL");
  await command.waitFor(new RegExp(`${title} stopped unexpectedly \\(signal SIGKILL\\)[^]*${title} is running again`));
  await expectToTakeBugs();
});

test("a server that keeps dying stops the site, with where to look", async () => {
  await latest.stop();
  const command = await start();
  for (let restarts = 1; restarts <= 3; restarts++) {
    process.kill(site.serverPid("nats"), "SIGKILL");
    await command.waitFor(new RegExp(`(NATS is running again[^]*){${restarts}}`));
  }
  process.kill(site.serverPid("nats"), "SIGKILL");

  const { code, stderr } = await command.ended;
  expect(code).toBe(1);
  expect(stderr).toContain(`NATS keeps stopping (signal SIGKILL). See ${join(site.home, "data/nats/server.log")}`);
  expect(site.servers()).toEqual([]);
});
