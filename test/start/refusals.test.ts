import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { runCommand, temporaryFolder } from "../harness/index.ts";
import { newInstallation } from "./installation.ts";
import { occupyPort } from "./occupy-port.ts";

async function withMongodbData(lastStart) {
  const site = await newInstallation();
  mkdirSync(join(site.home, "data/mongodb/db"), { recursive: true });
  writeFileSync(join(site.home, "data/mongodb/db/WiredTiger"), "");
  writeFileSync(join(site.home, "data/mongodb/last-start.json"), lastStart);
  return site;
}

test("a taken port is named before any server starts", async () => {
  const site = await newInstallation();
  await occupyPort(site.env.LACEWING_PORT);
  expect(await site.refusal()).toMatch(new RegExp(`Port ${site.env.LACEWING_PORT} is taken.*LACEWING_PORT`));
  expect(existsSync(join(site.home, "data/mongodb"))).toBe(false);
});

test("a bad setting is named, with where it came from", async () => {
  const site = await newInstallation();
  expect(await site.refusal({ LACEWING_PORT: "eighty" })).toContain("LACEWING_PORT must be a whole number");
  writeFileSync(join(site.home, "lacewing.yaml"), "prot: 8080\n");
  expect(await site.refusal()).toContain('lacewing.yaml has no setting "prot"');
});

test("a home that cannot be written to is named", async () => {
  const file = join(temporaryFolder(), "a-file");
  writeFileSync(file, "");
  const site = await newInstallation({ env: { LACEWING_HOME: file } });
  expect(await site.refusal()).toMatch(/Cannot write to .*a-file.*Set LACEWING_HOME/);
});

test("data is never opened by another major version of MongoDB", async () => {
  const site = await withMongodbData('{"version":"6.0.5"}');
  expect(await site.refusal({ LACEWING_MONGODB_VERSION: "8.0.4" })).toMatch(
    /written by MongoDB 6\.0\.5, and 8\.0\.4 must not open it.*set it to a 6\.0 release/,
  );
  expect(site.servers()).toEqual([]);
});

test("data of an unknown version is not opened on a guess", async () => {
  const site = await withMongodbData("");
  expect(await site.refusal()).toMatch(/last-start\.json is missing or damaged.*Set LACEWING_MONGODB_VERSION/);
});

test("a MongoDB that is too old is refused", async () => {
  const site = await newInstallation();
  expect(await site.refusal({ LACEWING_MONGODB_VERSION: "4.4.0" })).toContain("must be 6.0.0 or later");
});

test("a server that cannot start is reported with its log", async () => {
  const site = await newInstallation();
  mkdirSync(join(site.home, "data/nats"), { recursive: true });
  writeFileSync(join(site.home, "data/nats/store"), "a file where a folder belongs");
  expect(await site.refusal()).toMatch(/NATS could not start: .*See .*data\/nats\/server\.log/);
  expect(site.servers()).toEqual([]);
});

test("serve lists the services when given another name", async () => {
  const { code, stderr } = await runCommand(["serve", "bug"], { cwd: temporaryFolder() });
  expect(code).toBe(1);
  expect(stderr).toContain("auth, bugs, notifications, reports, gateway");
});

test("serve says what to set when it has no servers", async () => {
  const { code, stderr } = await runCommand(["serve", "bugs"], { cwd: temporaryFolder() });
  expect(code).toBe(1);
  expect(stderr).toMatch(/Lacewing is not running in .*LACEWING_MONGODB_URL and LACEWING_NATS_URL/);
});
