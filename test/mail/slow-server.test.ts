import { once } from "node:events";
import { createServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { ops } from "@lacewing/contracts";
import { describe, expect, onTestFinished, test } from "vitest";
import { openSmtp, PATIENCE } from "../../services/notifications/src/transport/smtp.ts";
import { keepCollectingGarbage } from "../harness/collect-garbage.ts";
import { startSite } from "../harness/index.ts";
import { startInProcess } from "../harness/run-services.ts";
import { ok } from "./mail-steps.ts";
import { startSlowServer } from "./slow-server.ts";

async function startWith(behaviour) {
  const server = await startSlowServer(behaviour);
  const services = ["auth", "bugs", "notifications", "gateway"];
  const site = await startSite({ services, smtp: false, env: { LACEWING_SMTP_URL: server.url } });
  await ok(site.admin.post("/products", { key: "WEB", name: "Website" }));
  const { client, token } = site.operator;

  /** Files a bug that is mailed to new people with these addresses. */
  async function mailTo(...addresses) {
    const cc = addresses.map((email) => email.split("@")[0]);
    for (const [index, email] of addresses.entries())
      await client.call(ops.createUser, { login: cc[index], email, password: "everyone's password" }, token);
    return ok(site.admin.post("/bugs", { product: "WEB", summary: "It fails", cc }));
  }
  const takenBy = (address) => server.taken.filter((mail) => mail.address === address);
  return { site, server, mailTo, takenBy, status: () => ok(site.admin.get("/mail-status")) };
}

const numbered = (count, text) => Array.from({ length: count }, (_, index) => text(index));

test.each(["recipient", "data"])(
  "forty mails on whose %s the server hangs hold up no other, show in the status, and outlast a stop",
  async (stage) => {
    const { site, server, mailTo, takenBy, status } = await startWith({
      hangsAt: (address) => address.startsWith("stuck@") && stage,
    });
    const bug = await mailTo("stuck@example.test");
    const texts = numbered(39, (index) => `Remark ${index}.`);
    for (const text of texts) await ok(site.admin.post(`/bugs/${bug.key}/comments`, { text }));
    await expect.poll(status).toMatchObject({
      stalled: { count: 1 },
      outage: { error: "The mail server has not answered yet" },
    });

    await mailTo("fine@example.test");
    await expect.poll(() => takenBy("fine@example.test")).toHaveLength(1);
    await expect.poll(status).toMatchObject({ stalled: { count: 1 }, outage: null });
    expect(server.hung).toEqual(["stuck@example.test"]);
    expect((await site.admin.page("/admin/mail/waiting")).body).toMatch(/left 1 mail unanswered.*not answered yet/s);
    expect((await site.admin.page("/admin/status")).body).toContain("Mail on which the server hangs");
    const metrics = await (await fetch(`${site.service("notifications").url}/metrics`)).text();
    expect(metrics).toMatch(/^lacewing_queue_stalled\{service="notifications",of="mail"\} \d/m);

    // The server never answers, so this would not end if it waited.
    await site.stopService("notifications");
    server.hangsAt = () => undefined;
    await site.startService("notifications");
    await expect.poll(() => takenBy("stuck@example.test")).toHaveLength(40);
    const remarks = takenBy("stuck@example.test").map(({ text }) => /Remark \d+\./.exec(text)?.[0]);
    expect(remarks.slice(1)).toEqual(texts);
    expect(await status()).toMatchObject({ stalled: null, outage: null });
    await site.stop();
  },
);

test("a domain on which the server hangs lets other mail pass, and gets only so many connections", async () => {
  const { site, server, mailTo, takenBy, status } = await startWith({
    hangsAt: (address) => address.startsWith("stuck") && "data",
  });
  await mailTo(...numbered(60, (index) => `stuck${index}@hangs.test`));
  await mailTo("early@example.test");
  await expect.poll(() => takenBy("early@example.test")).toHaveLength(1);
  expect(server.hung.length).toBeLessThan(40);

  await expect.poll(status).toMatchObject({ stalled: { count: 48 } });
  await mailTo("late@example.test");
  await expect.poll(() => takenBy("late@example.test")).toHaveLength(1);
  expect(server.hung).toHaveLength(48);

  await site.stopService("notifications");
  server.hangsAt = () => undefined;
  await site.startService("notifications");
  await expect.poll(() => new Set(server.taken.map(({ address }) => address)).size).toBe(62);
  await site.stop();
}, 120_000);

test("several recipients on whom the server hangs do not hold up their own domain", async () => {
  const { site, mailTo, takenBy } = await startWith({
    hangsAt: (address) => address.startsWith("stuck") && "recipient",
  });
  await mailTo(...numbered(20, (index) => `stuck${index}@example.test`));
  await mailTo("fine@example.test");
  await expect.poll(() => takenBy("fine@example.test")).toHaveLength(1);
  await site.stop();
});

test("a mail that is acknowledged after 65 seconds is sent once, with two instances", async () => {
  keepCollectingGarbage(10_000);
  const { site, server, mailTo } = await startWith({ beforeAcknowledging: () => sleep(65_000) });
  const second = await startInProcess("notifications", site);
  await mailTo("slow@example.test");
  const sent = async () => (await ok(site.admin.get("/mail?state=sent"))).items;
  await expect.poll(sent, { timeout: 100_000, interval: 1_000 }).toMatchObject([{ attempts: 1, error: null }]);
  expect(server.received).toHaveLength(1);
  await second.stop();
  await site.stop();
}, 150_000);

describe("the time limits of SMTP, while garbage is collected", () => {
  const message = { from: "site@example.test", to: "pat@example.test", text: "Hello" };

  function send(url) {
    keepCollectingGarbage(500);
    const transport = openSmtp(url, { dataSeconds: 2, acknowledgementSeconds: 3 });
    onTestFinished(transport.close);
    return transport.send("id", message, new AbortController().signal);
  }

  test("are those of RFC 5321", () => {
    expect(PATIENCE).toEqual({ dataSeconds: 5 * 60, acknowledgementSeconds: 10 * 60 });
  });

  test.each([
    ["recipient", 2],
    ["data", 3],
  ])("a server that hangs on the %s has %i seconds", async (stage, seconds) => {
    const { url } = await startSlowServer({ hangsAt: () => stage });
    await expect(send(url)).rejects.toThrow(`no answer within ${seconds} s`);
  });

  test("a server that trickles an endless answer is left", async () => {
    let isClosed = false;
    const server = createServer((socket) => {
      socket.write("220 Ready\r\n");
      socket.once("data", () => {
        const trickle = setInterval(() => socket.write("250-More\r\n"), 100);
        socket.on("close", () => {
          clearInterval(trickle);
          isClosed = true;
        });
      });
      socket.on("error", () => {});
    });
    await once(server.listen(0, "127.0.0.1").unref(), "listening");
    await expect(send(`smtp://127.0.0.1:${server.address().port}`)).rejects.toThrow("no answer within 2 s");
    await expect.poll(() => isClosed).toBe(true);
  });
});
