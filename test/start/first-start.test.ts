import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { connect } from "@nats-io/transport-node";
import mongoose from "mongoose";
import { expect, test } from "vitest";
import { apiClient } from "../harness/api-client.ts";
import { launchCommand } from "../harness/index.ts";
import { administrator } from "../harness/people.ts";
import { isAlive, newInstallation, processes } from "./installation.ts";

// The tests of this file follow one installation through its first day, in order.
const site = await newInstallation({ admin: false, env: { LACEWING_LOG_LEVEL: "warn" } });
const first = await site.start();

test("it shows its progress, then an address that answers", async () => {
  expect(first.printed.stdout).toMatch(/Starting MongoDB \d[\s\S]*Starting auth[\s\S]*Starting gateway/);
  expect(first.printed.stdout).toMatch(/Starting NATS \d/);
  expect(first.printed.stdout).toContain(`Lacewing is ready at ${site.url}\n`);
  expect((await fetch(`${site.url}/readyz`)).status).toBe(200);
});

test("the printed link creates the administrator, once", async () => {
  const link = new URL(/It works once:\s+(\S+)/.exec(first.printed.stdout)[1]);
  expect(link.origin).toBe(site.url);
  expect((await fetch(link)).status).toBe(200);

  const code = link.searchParams.get("code") ?? link.pathname.split("/").at(-1);
  const setUp = (account) => apiClient(site.url).post("/setup", { code, ...account });
  expect((await setUp(administrator)).status).toBe(201);
  expect((await setUp({ ...administrator, login: "second", email: "second@example.test" })).status).toBe(404);
});

test("both servers listen on loopback, and refuse a client without the password", async () => {
  const { mongodbUrl, natsUrl } = await site.find();
  const owner = await mongoose.mongo.MongoClient.connect(mongodbUrl);
  const { parsed } = await owner.db("admin").command({ getCmdLineOpts: 1 });
  await owner.close();
  expect(parsed.net).toMatchObject({
    bindIp: "127.0.0.1",
    unixDomainSocket: { enabled: false },
    compression: { compressors: "disabled" },
  });
  expect(parsed.storage.wiredTiger.engineConfig.cacheSizeGB).toBeGreaterThan(0);

  const stranger = await mongoose.mongo.MongoClient.connect(mongodbUrl.replace(/\/\/.*@/, "//"));
  await expect(stranger.db("lacewing_auth").listCollections().toArray()).rejects.toThrow(/requires authentication/);
  await stranger.close();

  const { host } = new URL(natsUrl);
  await expect(connect({ servers: host })).rejects.toThrow(/authorization/i);
  expect(readFileSync(join(site.home, "data/nats/server.log"), "utf8")).toContain(`client connections on ${host}`);
  expect(host).toMatch(/^127\.0\.0\.1:/);
});

test("the passwords are in files for their owner alone, and not on a command line or in the output", async () => {
  const { mongodbUrl, natsUrl } = await site.find();
  const inData = (path) => join(site.home, "data", path);
  const [claim] = readdirSync(inData("running"));
  for (const file of ["mongodb/keyfile", "mongodb/password", "nats/password", "nats/nats.conf", `running/${claim}`]) {
    expect(statSync(inData(file)).mode & 0o777, file).toBe(0o600);
  }

  const logs = ["mongodb", "nats"].map((name) => readFileSync(inData(`${name}/server.log`), "utf8"));
  const shown = [first.printed.output, ...logs, ...site.servers().map(({ commandLine }) => commandLine)].join("\n");
  expect(site.servers()).toHaveLength(2);
  for (const url of [mongodbUrl, natsUrl]) expect(shown).not.toContain(new URL(url).password);
});

test("a second start in the same folder is refused, and the first runs on", async () => {
  expect(await site.refusal()).toContain(`already running at ${site.url} from ${site.home} (process ${first.pid})`);
  expect((await fetch(`${site.url}/readyz`)).status).toBe(200);
});

test("a second installation runs beside it, and shares nothing", async () => {
  const other = await newInstallation();
  const second = await other.start();
  expect((await (await other.signIn()).post("/products", { key: "WEB", name: "Web" })).status).toBe(201);
  expect((await (await site.signIn()).get("/products/WEB")).status).toBe(404);

  const [ours, theirs] = [await site.find(), await other.find()];
  for (const key of ["mongodbUrl", "natsUrl"]) {
    expect(new URL(ours[key]).password).not.toBe(new URL(theirs[key]).password);
  }
  expect((await second.stop()).code).toBe(0);
  expect((await fetch(`${site.url}/readyz`)).status).toBe(200);
});

test("another command finds it from inside its folder", async () => {
  const reports = launchCommand(["serve", "reports"], { cwd: site.home });
  const [, url] = await reports.waitFor(/The reports service is ready at (\S+)\n/);
  expect((await fetch(`${url}/readyz`)).status).toBe(200);
  expect((await reports.stop()).code).toBe(0);
});

test("Ctrl-C stops the services before the servers, and leaves no process", async () => {
  const children = processes().filter(({ parent }) => parent === first.pid);
  expect(children.length).toBeGreaterThanOrEqual(2);
  process.kill(-first.pid, "SIGINT");

  const { code, stdout, stderr } = await first.ended;
  expect(code).toBe(0);
  expect(stdout).toMatch(/Stopping…\nStopped\.\n$/);
  // A service that outlived a server would log that it lost it.
  expect(stderr).not.toMatch(/"level":"(warn|error)"/);
  expect(site.servers()).toEqual([]);
  await expect.poll(() => children.filter(({ pid }) => isAlive(pid))).toEqual([]);
  await expect(site.find()).rejects.toThrow(`Lacewing is not running in ${site.home}`);
});

test("the next start keeps the data, prints no link, and stops on SIGTERM", async () => {
  const again = await site.start();
  expect(again.printed.stdout).not.toContain("create the administrator");
  expect((await (await site.signIn()).get("/me")).body.administrator).toBe(true);

  again.child.kill("SIGTERM");
  expect((await again.ended).code).toBe(0);
  expect(site.servers()).toEqual([]);
});
