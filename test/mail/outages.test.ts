import { once } from "node:events";
import { SMTPServer } from "smtp-server";
import { beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { startSite } from "../harness/index.ts";
import { startInProcess } from "../harness/run-services.ts";
import { loginsOf, mailWatcher, ok } from "./mail-steps.ts";

describe("no mail is lost or repeated", () => {
  let site, during, sam, bug;

  beforeAll(async () => {
    site = await startSite({ env: { LACEWING_LOG_LEVEL: "silent" } });
    sam = await site.person("sam");
    await site.person("cleo");
    await ok(site.admin.post("/products", { key: "WEB", name: "Website" }));
    during = await mailWatcher(site);
    bug = await ok(sam.post("/bugs", { product: "WEB", summary: "It fails", cc: ["cleo"] }));
  });

  async function comment(...texts) {
    for (const text of texts) await ok(sam.post(`/bugs/${bug.key}/comments`, { text }));
  }
  const textsOf = (mails) => mails.map(({ text }) => /Comment:\n(.*)/.exec(text)[1]);
  const outage = async () => (await ok(site.admin.get("/mail-status"))).outage;

  test("while SMTP is down, and access is judged when it is back", async () => {
    const mails = await during(async () => {
      await site.stopSmtp();
      await comment("one", "two");
      const { id } = await ok(sam.post(`/bugs/${bug.key}/comments`, { text: "regretted" }));
      await expect.poll(outage).toMatchObject({ error: expect.stringContaining("ECONNREFUSED") });
      await expect.poll(async () => (await ok(site.admin.get("/mail?state=waiting"))).items).toHaveLength(3);
      expect((await site.admin.page("/admin/mail/waiting")).body).toContain("Mail has been waiting since");
      await ok(sam.patch(`/bugs/${bug.key}/comments/${id}`, { private: true }));
      await site.stopService("notifications");
      await site.startService("notifications");
      await site.startSmtp();
    });
    expect(textsOf(mails)).toEqual(["one", "two"]);
    expect(await outage()).toBeNull();
  });

  test("while notifications and reports are down, which a bug's page does not need", async () => {
    const mails = await during(async () => {
      await comment("before");
      await Promise.all([site.stopService("notifications"), site.stopService("reports")]);
      await comment("meanwhile");
      expect((await sam.page(`/bugs/${bug.key}`)).status).toBe(200);
      await Promise.all([site.startService("notifications"), site.startService("reports")]);
    });
    expect(textsOf(mails)).toEqual(["before", "meanwhile"]);
  });

  test.each([{ wipe: false }, { wipe: true }])("when NATS restarts with %j", async (options) => {
    const texts = ["a", "b", "c"].map((text) => `${text}, wiped: ${options.wipe}`);
    const mails = await during(async () => {
      await comment(texts[0], texts[1]);
      await site.startNats(options);
      for (const path of ["/me", `/bugs/${bug.key}`, "/mail"]) {
        await expect.poll(async () => (await site.admin.get(path)).status).toBe(200);
      }
      await comment(texts[2]);
      // An event that was on its way as NATS stopped comes again later, after newer ones.
      for (const text of texts) await site.mail.waitFor((mail) => mail.text.includes(text));
    });
    expect(textsOf(mails).sort()).toEqual(texts);
  });

  test("with a second instance, in a bulk edit too", async () => {
    const second = await startInProcess("notifications", site);
    onTestFinished(second.stop);
    const texts = Array.from({ length: 12 }, (_, index) => `comment ${index + 10}`);
    expect(textsOf(await during(() => comment(...texts))).sort()).toEqual(texts);

    const bugs = [];
    for (const summary of texts) bugs.push((await ok(sam.post("/bugs", { product: "WEB", summary }))).key);
    const mails = await during(() => ok(site.admin.patch("/bugs", { bugs, edit: { cc: { add: ["cleo"] } } })));
    expect(loginsOf(mails)).toEqual(["cleo", "sam"]);
    expect(mails.map(({ subject }) => subject)).toEqual(["admin changed 12 bugs", "admin changed 12 bugs"]);
  });
});

test("a permanent refusal is not retried and holds up nobody, whereas a passing one is retried", async () => {
  const [tried, received] = [[], []];
  const refusals = { "gone@example.test": [550], "busy@example.test": [451] };
  const server = new SMTPServer({
    ...{ authOptional: true, disabledCommands: ["STARTTLS"], disableReverseLookup: true, closeTimeout: 1 },
    onRcptTo({ address }, _session, done) {
      tried.push(address);
      const responseCode = refusals[address]?.shift();
      done(responseCode && Object.assign(new Error("Not this mailbox"), { responseCode }));
    },
    onData(stream, { envelope }, done) {
      received.push(envelope.rcptTo[0].address.split("@")[0]);
      stream.resume().on("end", done);
    },
  }).on("error", () => {});
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => new Promise((resolve) => server.close(resolve)));
  const env = { LACEWING_SMTP_URL: `smtp://127.0.0.1:${server.server.address().port}` };
  const { admin, person } = await startSite({
    smtp: false,
    env,
    services: ["auth", "bugs", "notifications", "gateway"],
  });
  const cc = ["gone", "busy", "fine"];
  for (const login of cc) await person(login);
  await ok(admin.post("/products", { key: "WEB", name: "Website" }));
  await ok(admin.post("/bugs", { product: "WEB", summary: "It fails", cc }));

  await expect.poll(() => received).toEqual(["fine", "busy"]);
  const { items } = await ok(admin.get("/mail?state=failed"));
  expect(items).toMatchObject([{ to: "gone", attempts: 1, error: expect.stringContaining("550 Not this mailbox") }]);
  expect(tried.filter((address) => address.startsWith("gone"))).toHaveLength(1);
  expect((await admin.page("/admin/mail/failed")).body).toContain("550 Not this mailbox");

  await ok(admin.post(`/mail/${items[0].id}/retry`));
  await ok(admin.post("/test-mail"));
  await expect.poll(() => received.slice(2).sort()).toEqual(["admin", "gone"]);
});
