import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterEach, expect, test } from "vitest";
import { natsProgram, obtainProgram, pinnedPackagesFit } from "../../deploy/cli/src/servers/index.ts";
import { mongodbProgram } from "../../deploy/cli/src/servers/mongodb/mongodb-program.ts";
import { temporaryFolder } from "../harness/index.ts";
import { endLeftovers } from "../harness/leftovers.ts";
import { newInstallation } from "./installation.ts";
import { standIn, startVendorMirror } from "./vendor-mirror.ts";

const options = { env: process.env, report: () => {}, signal: new AbortController().signal };
const mongod = await obtainProgram(mongodbProgram({ folder: "" }), options);
const nats = await obtainProgram(natsProgram, options);
const programsWith = (mongodbVersion) => ({
  mongod: standIn(mongod.binary, mongodbVersion),
  "nats-server": standIn(nats.binary, "2.15.1"),
});

afterEach(endLeftovers);

/** An installation on a host with an empty cache, and nothing on PATH but `onPath`: no pip either. */
async function onBareHost(env, onPath = {}) {
  const [path, cache] = [temporaryFolder(), temporaryFolder()];
  mkdirSync(join(cache, "lacewing"));
  for (const [name, content] of Object.entries(onPath)) writeFileSync(join(path, name), content, { mode: 0o755 });
  const site = await newInstallation({ env: { PATH: path, XDG_CACHE_HOME: cache, ...env } });
  return { ...site, path, cached: () => readdirSync(join(cache, "lacewing")).sort() };
}

test("programs on PATH are used, and nothing is downloaded", async () => {
  const mirror = await startVendorMirror(programsWith("7.0.1"));
  const site = await onBareHost(mirror.env, programsWith("7.0.1"));
  expect((await site.start()).printed.stdout).toContain("Starting MongoDB 7.0.1");
  expect(mirror.requests).toEqual([]);
  expect(site.cached()).toEqual([]);
});

test("without pip the vendors' downloads are used, once", async () => {
  const mirror = await startVendorMirror(programsWith("8.0.17"));
  const site = await onBareHost(mirror.env);
  const first = await site.start();
  expect(first.printed.stdout).toContain("Downloading MongoDB 8.0.17 from its vendor");
  expect(site.cached()).toEqual(["mongod-8.0.17", "nats-server-2.15.1"]);
  expect(mirror.requests).toContainEqual(expect.stringMatching(/^\/(linux|osx)\/mongodb-.*-8\.0\.17\.tgz$/));
  expect(mirror.requests).toContainEqual(expect.stringMatching(/^\/v2\.15\.1\/nats-server-v2\.15\.1-.*\.tar\.gz$/));
  await first.stop();

  mirror.requests.length = 0;
  await site.start();
  expect(mirror.requests).toEqual([]);
});

test("the version in the settings wins over PATH, and its data is not left to another major version", async () => {
  const mirror = await startVendorMirror(programsWith("8.0.4"));
  const site = await onBareHost(mirror.env, programsWith("7.0.1"));
  const first = await site.start({ LACEWING_MONGODB_VERSION: "8.0.4" });
  expect(first.printed.stdout).toContain("Starting MongoDB 8.0.4");
  expect(JSON.parse(readFileSync(join(site.home, "data/mongodb/last-start.json"), "utf8")).version).toBe("8.0.4");
  await first.stop();

  expect((await site.start()).printed.stdout).toContain("Starting MongoDB 8.0.4");
});

test("a download that does not match its published sum is discarded", async () => {
  const mirror = await startVendorMirror(programsWith("8.0.17"), { damage: true });
  const site = await onBareHost(mirror.env);
  expect(await site.refusal()).toContain("does not match its SHA-256");
  expect(site.cached()).toEqual([]);
});

test("a download that does not run here is discarded, with its own words for why", async () => {
  const broken = '#!/bin/sh\necho "libcurl.so.4: cannot open shared object file" >&2; exit 127\n';
  const mirror = await startVendorMirror({ ...programsWith("8.0.17"), mongod: broken });
  const site = await onBareHost(mirror.env);
  expect(await site.refusal()).toContain("it does not run here: libcurl.so.4: cannot open shared object file");
  expect(site.cached()).not.toContain("mongod-8.0.17");
});

test("when every way fails, the message gives each reason and what to do", async () => {
  // The harness's own mirror has nothing.
  const site = await onBareHost({}, { "nats-server": standIn(nats.binary, "2.15.1") });
  const message = await site.refusal();
  expect(message).toMatch(/MongoDB could not be obtained[\s\S]*127\.0\.0\.1.* answered 404/);
  expect(message).toContain("put mongod on PATH, or set LACEWING_MONGODB_URL");
  if (pinnedPackagesFit) expect(message).toMatch(/pip is not installed[\s\S]*You can install pip/);
  expect(site.servers()).toEqual([]);
});
