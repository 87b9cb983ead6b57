import { readFileSync } from "node:fs";
import { join } from "node:path";
import { PassThrough } from "node:stream";
import { serviceNames } from "@lacewing/contracts";
import { product } from "@lacewing/service";
import { beforeAll, expect, test } from "vitest";
import { parse } from "yaml";
import { describeWith, runProgram, temporaryFolder, writeFiles } from "../harness/index.ts";
import { failure, ok, startTracker } from "../tracker/tracker.ts";

const folder = join(product.root, "deploy/observability");
const read = (name) => readFileSync(join(folder, name), "utf8");
const panels = JSON.parse(read("dashboard.json")).panels.flatMap(({ targets }) => targets.map(({ expr }) => expr));
const alerts = parse(read("alerts.yaml")).groups.flatMap(({ rules }) => rules.map(({ expr }) => expr));
let site, admin, developer, file, before;
const metrics = async () => (await fetch(`${site.service("bugs").url}/metrics`)).text();

beforeAll(async () => {
  ({ site, admin, developer, file } = await startTracker({
    services: serviceNames,
    env: { LACEWING_MAX_REQUESTS: "8" },
  }));
  // The counts are the process's, which other files have run in.
  before = await metrics();
  await file(developer);
  await failure(site.api().post("/sessions", { login: "sam", password: "not the password" }), 401, "signInFailed");
});

test("the dashboard and the alerts use only metrics that are exported, and those are not on the public port", async () => {
  const exported = await metrics();
  const used = new Set([...panels, ...alerts].join(" ").match(/\b(lacewing|process|nodejs)_\w+/g));
  expect(used.size).toBeGreaterThan(9);
  for (const name of used) expect(exported).toMatch(new RegExp(`^${name}[{ ]`, "m"));
  const growthOf = (series) => series.exec(exported)[1] - (series.exec(before)?.[1] ?? 0);
  expect(growthOf(/_count\{service="bugs",operation="createBug",outcome="ok"\} (\d+)$/m)).toBe(1);
  expect(growthOf(/^lacewing_sign_in_failures_total (\d+)$/m)).toBe(1);
  expect((await admin.page("/metrics")).status).toBe(404);
});

describeWith(["promtool"], "promtool", () => {
  test("accepts the alerts, the dashboard's queries, the configuration and our metrics", async () => {
    const rules = panels.map((expr, n) => ({ record: `panel:${n}`, expr }));
    const own = writeFiles(temporaryFolder(), {
      "panels.yaml": JSON.stringify({ groups: [{ name: "panels", rules }] }),
    });
    const checked = runProgram("promtool", ["check", "rules", join(folder, "alerts.yaml"), join(own, "panels.yaml")]);
    expect(checked.match(/\d+(?= rules found)/g)).toEqual([`${alerts.length}`, `${panels.length}`]);
    expect(runProgram("promtool", ["check", "config", join(folder, "prometheus.yaml")])).toContain("SUCCESS");
    const input = `${(await metrics()).match(/^(# \w+ )?lacewing_.*$/gm).join("\n")}\n`;
    expect(runProgram("promtool", ["check", "metrics"], { input })).toBe("");
  });
});

test("the status shows mail that waits and a service that is gone, to administrators alone", async () => {
  await site.stopSmtp();
  await file(developer, { cc: ["pat"] });
  const readings = async () => (await ok(admin.get("/status"))).items.flatMap((each) => each.readings);
  await expect.poll(readings).toContainEqual({ name: "queue_waiting", of: "mail", value: 1 });
  await site.stopService("reports");
  const { items } = await ok(admin.get("/status"));
  expect(items.map(({ service }) => service)).toEqual(serviceNames.filter((name) => name !== "reports"));
  expect((await admin.page("/admin/status")).body).toMatch(/reports[\s\S]*Down/);
  await failure(developer.get("/status"), 403, "administratorsOnly");
  expect((await developer.page("/admin/status")).status).toBe(403);
});

test("requests beyond the limit get a 503, and are served again once there is room", async () => {
  const slowBodies = Array.from({ length: 8 }, () => new PassThrough());
  const held = slowBodies.map((body) => {
    body.write('{"product": "WEB", ');
    return developer.post("/bugs", body);
  });
  await expect.poll(async () => (await developer.get("/me")).body.code).toBe("overloaded");
  expect((await developer.page("/bugs")).headers.get("retry-after")).toBe("2");
  expect((await fetch(`${site.url}/healthz`)).status).toBe(200);
  for (const body of slowBodies) body.end('"summary": "Patient"}');
  expect((await Promise.all(held)).filter(({ status }) => status === 201).length).toBeGreaterThanOrEqual(7);
  await ok(developer.get("/me"));
});

test("while a part is down, what needs it is a 503 that keeps what was typed, and the rest works", async () => {
  await site.stopService("reports");
  await site.stopService("notifications");
  await failure(developer.get("/reports/counts"), 503, "serviceUnavailable");
  expect((await developer.page("/bugs/WEB-1")).status).toBe(200);
  await file(developer);
  for (const stop of [() => site.stopService("bugs"), site.stopNats]) {
    await stop();
    const { status, body } = await developer.submit("/bugs/WEB-1", { comment: "An hour of <work>" });
    expect(status).toBe(503);
    expect(body).toContain("An hour of &lt;work&gt;");
  }
});
