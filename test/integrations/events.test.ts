import { once } from "node:events";
import { symlink } from "node:fs/promises";
import { createServer } from "node:http";
import { join } from "node:path";
import { ops } from "@lacewing/contracts";
import { product } from "@lacewing/service";
import { connect } from "@nats-io/transport-node";
import { Webhook } from "standardwebhooks";
import { beforeAll, expect, test } from "vitest";
import { freePort } from "../../deploy/cli/src/servers/free-port.ts";
import { fill, press, startBrowsing, textOf } from "../browser/browsing.ts";
import { filesInDocs } from "../harness/docs.ts";
import { launchCommand, temporaryFolder, writeFiles } from "../harness/index.ts";
import { failure, ok, startTracker } from "../tracker/tracker.ts";

let site, admin, customer, developer, file, examples;

/** A receiver on loopback. `statusFor` gives each answer, or nothing to leave it hanging. */
async function receiver(statusFor = () => 200) {
  const got = [];
  const server = createServer(async (request, response) => {
    const count = got.push({ headers: request.headers, body: Buffer.concat(await request.toArray()).toString() });
    if (statusFor(count)) response.writeHead(statusFor(count)).end();
  });
  await once(server.listen(0, "127.0.0.1").unref(), "listening");
  return { got, port: server.address().port, url: `http://127.0.0.1:${server.address().port}/` };
}
const logOf = async ({ id }, person = admin) => (await ok(person.get(`/webhooks/${id}/deliveries`))).items;
const example = (name, env) => launchCommand([name], { program: [process.execPath], cwd: examples, env });

beforeAll(async () => {
  const services = ["auth", "bugs", "notifications", "gateway"];
  ({ site, admin, customer, developer, file } = await startTracker({
    services,
    env: { LACEWING_ALLOWED_ADDRESSES: "127.0.0.1" },
  }));
  examples = writeFiles(temporaryFolder(), filesInDocs("integrations.md"));
  await symlink(join(product.root, "node_modules"), join(examples, "node_modules"));
});

test("server-sent events go on after the last id, hold only what the caller may see, and end with their key", async () => {
  await file(developer, { summary: "Before" });
  const { cursor } = await ok(customer.get("/events"));
  await file(developer, { summary: "While away" });
  const key = await ok(customer.post("/keys", { name: "tool" }));
  const headers = { accept: "text/event-stream", authorization: `Bearer ${key.key}`, "last-event-id": cursor };
  const response = await fetch(`${site.url}/api/v1/events`, { headers });
  let text = "";
  const reading = (async () => {
    for await (const chunk of response.body) text += Buffer.from(chunk);
  })();
  await file(developer, { summary: "Hidden", private: true });
  await file(developer, { summary: "Live" });
  const summaries = () =>
    Array.from(text.matchAll(/^id: \d+\ndata: (.*)$/gm), ([, data]) => JSON.parse(data).data.bug.summary);
  await expect.poll(summaries).toEqual(["While away", "Live"]);
  await ok(customer.delete(`/keys/${key.id}`));
  await file(developer, { summary: "Too late" });
  await reading;
  expect(summaries()).toEqual(["While away", "Live"]);
});

test("the examples in the docs follow the events by HTTP, by webhook and on NATS", async () => {
  const port = await freePort();
  const { id, secret } = await ok(admin.post("/webhooks", { url: `http://127.0.0.1:${port}/` }));
  const running = [
    example("follow.mjs", { SITE: site.url, KEY: developer.token }),
    example("receive.mjs", { PORT: port, SECRET: secret }),
    example("listen.mjs", { NATS: (await site.cli(["nats-reader"])).stdout.trim() }),
  ];
  const { key } = await file(developer);
  for (const each of running) {
    expect((await each.waitFor(new RegExp(`(\\S+) ${key}\n`)))[1]).toBe("lacewing.bugs.bug.created");
    await each.stop();
  }
  await ok(admin.delete(`/webhooks/${id}`));
});

test("the reader's NATS credentials can do nothing but read events", async () => {
  const { username: user, password: pass, host } = new URL((await site.cli(["nats-reader"])).stdout.trim());
  const nats = await connect({ servers: host, user, pass });
  for (const subject of [
    ops.actAsOperator.subject,
    "$JS.API.STREAM.DELETE.LACEWING_BUGS",
    "lacewing.events.bugs.bug.created",
    "$JS.API.STREAM.MSG.GET.LACEWING_AUTH",
  ]) {
    await expect(nats.request(subject, "{}"), subject).rejects.toThrow(/Permissions Violation/);
  }
  for (const subject of ["lacewing.calls.>", "_INBOX_gateway.>"])
    expect(String(await nats.subscribe(subject).closed)).toMatch(/Permissions Violation/);
  await nats.close();
});

test("a webhook gets the events of its query and types, signed, while a dead receiver hangs", async () => {
  const [dead, live] = [await receiver(() => undefined), await receiver()];
  const stuck = await ok(admin.post("/webhooks", { url: dead.url }));
  const hook = await ok(
    admin.post("/webhooks", { url: live.url, q: "priority:P1", types: ["lacewing.bugs.bug.created"] }),
  );
  await file(developer, { priority: "P2" });
  const urgent = await file(developer, { priority: "P1" });
  await ok(developer.post(`/bugs/${urgent.id}/comments`, { text: "More" }));
  const last = await file(developer, { priority: "P1" });
  await expect.poll(async () => (await logOf(hook)).map(({ state }) => state)).toEqual(["sent", "sent"]);
  expect(live.got.map(({ body, headers }) => new Webhook(hook.secret).verify(body, headers).data.bug.key)).toEqual([
    urgent.key,
    last.key,
  ]);
  await expect.poll(() => dead.got.length).toBeGreaterThan(0);
  expect(new Set((await logOf(stuck)).map(({ state }) => state))).toEqual(new Set(["waiting"]));
  for (const { id } of [stuck, hook]) await ok(admin.delete(`/webhooks/${id}`));
});

test("a failure is retried under the same id, and the page shows the log and sends again", async () => {
  const flaky = await receiver((count) => (count === 1 ? 500 : 204));
  const page = await (await startBrowsing(site))(admin);
  await page.goto(`${site.url}/admin/integrations`);
  await fill(page, { Address: flaky.url });
  await press(page, "Add webhook");
  expect(await page.inputValue("#secret")).toMatch(/^whsec_/);
  await file(developer);
  const [hook] = (await ok(admin.get("/webhooks"))).items;
  await expect.poll(() => logOf(hook)).toMatchObject([{ state: "sent", attempts: 2, status: 204 }]);
  await page.goto(`${site.url}/admin/integrations/${hook.id}`);
  expect(await textOf(page, "tbody")).toContain("Sent, 2 attempts");
  await press(page, "Send again");
  await expect.poll(() => flaky.got.length).toBe(3);
  expect(new Set(flaky.got.map(({ headers }) => headers["webhook-id"])).size).toBe(1);
  await failure(developer.post("/webhooks", { url: flaky.url }), 403, "administratorsOnly");
  await failure(admin.post("/webhooks", { url: "file:///etc/hosts" }), 400, "webAddressForm");
});

test("without the setting, loopback is refused, by number and by name", async () => {
  const strict = await startTracker({ services: ["auth", "bugs", "notifications", "gateway"] });
  const { got, port } = await receiver();
  const hooks = await Promise.all(
    ["127.0.0.1", "localhost", "2130706433"].map((host) =>
      ok(strict.admin.post("/webhooks", { url: `http://${host}:${port}/` })),
    ),
  );
  await strict.file(strict.developer);
  for (const hook of hooks)
    await expect.poll(async () => (await logOf(hook, strict.admin))[0]?.error).toContain("is not a public address");
  await failure(strict.admin.post("/imports/bugzilla", { url: `http://localhost:${port}` }), 400, "bugzillaFailed");
  expect(got).toEqual([]);
});
