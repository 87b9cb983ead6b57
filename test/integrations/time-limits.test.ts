import { once } from "node:events";
import { existsSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { ops } from "@lacewing/contracts";
import { beforeAll, expect, test } from "vitest";
import { connectDatabase } from "../../libs/service/src/storage/database.ts";
import { readMailbox } from "../../services/notifications/src/incoming/read-mailbox.ts";
import { keepCollectingGarbage } from "../harness/collect-garbage.ts";
import { startSite, temporaryFolder } from "../harness/index.ts";
import { endWithFile } from "../harness/leftovers.ts";
import { ok, startTracker } from "../tracker/tracker.ts";

/** A server on loopback that greets, answers a request with `start`, and then sends `drip` for ever. */
async function startPeer({ greeting = "", start = "", drip = "" }) {
  const peer = { requests: 0, sockets: new Set() };
  const server = createServer((socket) => {
    peer.sockets.add(socket);
    let dripping;
    socket.write(greeting);
    socket.once("data", () => {
      peer.requests++;
      socket.write(start);
      dripping = setInterval(() => socket.write(drip), 200);
    });
    socket.on("error", () => {});
    socket.on("close", () => {
      clearInterval(dripping);
      peer.sockets.delete(socket);
    });
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  endWithFile(() => {
    for (const socket of peer.sockets) socket.destroy();
    server.close();
  });
  return Object.assign(peer, { host: `127.0.0.1:${server.address().port}` });
}

function startWithChain(chain) {
  const env = {
    LACEWING_SIGN_IN_CHAIN: JSON.stringify(chain),
    LACEWING_SIGN_IN_TIMEOUT_SECONDS: "2",
    LACEWING_LOG_LEVEL: "silent",
  };
  return startSite({ services: ["auth", "gateway"], env });
}

let site, admin, developer, file, mailbox;

beforeAll(async () => {
  mailbox = await startPeer({ greeting: "* OK Ready\r\n", drip: "* OK Still here\r\n" });
  ({ site, admin, developer, file } = await startTracker({
    services: ["auth", "bugs", "notifications", "gateway"],
    env: { LACEWING_ALLOWED_ADDRESSES: "127.0.0.1", LACEWING_IMAP_URL: `imap://bugs:secret@${mailbox.host}/INBOX` },
  }));
});

test("webhooks whose receivers hang or trickle end in time, and delay no other", async () => {
  keepCollectingGarbage();
  async function hookTo(behaviour) {
    const peer = await startPeer(behaviour);
    const { id } = await ok(admin.post("/webhooks", { url: `http://${peer.host}/` }));
    return { peer, log: async () => (await ok(admin.get(`/webhooks/${id}/deliveries`))).items };
  }
  const silent = await Promise.all(Array.from({ length: 12 }, () => hookTo({})));
  const slowHeaders = await hookTo({ start: "HTTP/1.1 200 OK\r\n", drip: "X-More: to come\r\n" });
  const slowBody = await hookTo({ start: "HTTP/1.1 200 OK\r\nContent-Length: 1000000\r\n\r\n", drip: "." });
  await file(developer);

  await expect.poll(slowBody.log).toMatchObject([{ state: "sent", status: 200 }]);
  await expect.poll(() => slowBody.peer.sockets.size).toBe(0);
  expect(await silent[0].log()).not.toMatchObject([{ attempts: 1 }]);
  for (const { log } of [...silent, slowHeaders]) {
    await expect
      .poll(log, { interval: 500 })
      .toMatchObject([{ state: "waiting", attempts: 1, error: "It gave no answer within 15 s" }]);
  }

  await expect.poll(() => slowHeaders.peer.requests).toBe(2);
  await site.stopService("notifications");
  await site.startService("notifications");
  expect(await slowHeaders.log()).toMatchObject([{ state: "waiting", attempts: 1 }]);
});

test("stopping does not wait for a mailbox that trickles", async () => {
  await expect.poll(() => mailbox.sockets.size).toBe(1);
  await site.stopService("notifications");
  await expect.poll(() => mailbox.sockets.size).toBe(0);
  await site.startService("notifications");
});

test("a mailbox that trickles is left in time, and the page says why", async () => {
  keepCollectingGarbage(500);
  const db = await connectDatabase("notifications", site.settings.mongodbUrl);
  const reader = readMailbox({ db, settings: site.settings, log: { warn() {} } }, site.settings.imapUrl, 2);
  endWithFile(() => reader.stop().then(() => db.close()));
  await expect.poll(async () => (await ok(admin.get("/mail-addresses"))).mailboxError).toContain("within 2 s");
});

test.each([
  ["hangs", {}],
  [
    "trickles",
    { start: "HTTP/1.1 200 OK\r\nContent-Type: application/json\r\nContent-Length: 99999\r\n\r\n", drip: " " },
  ],
])("an identity provider that %s is left in time, and asked anew by the next sign-in", async (_name, behaviour) => {
  const provider = await startPeer(behaviour);
  const chain = [{ handler: "Keycloak", parameters: { url: `http://${provider.host}` } }, "Standard"];
  const { operator } = await startWithChain(chain);
  keepCollectingGarbage(500);
  for (const count of [1, 2]) {
    const beginning = operator.client.call(ops.beginProviderSignIn, { provider: "Keycloak" });
    await expect(beginning).rejects.toMatchObject({ code: "handlerUnavailable" });
    expect(provider.requests).toBe(count);
  }
});

test("a directory that hangs is left in time, and the next handler is asked", async () => {
  const directory = await startPeer({});
  const parameters = { host: "127.0.0.1", port: Number(directory.host.split(":")[1]), searchBase: "dc=test" };
  const { api, admin: account } = await startWithChain([{ handler: "LDAP", parameters }, "Standard"]);
  keepCollectingGarbage(500);
  const before = directory.requests;
  await ok(api().post("/sessions", { login: account.login, password: account.password }));
  expect(directory.requests).toBe(before + 1);
  await expect.poll(() => directory.sockets.size).toBe(0);
});

test("an extension that never answers is left in time, and the mail leaves", async () => {
  const asked = join(temporaryFolder(), "asked");
  const hanging = `import { writeFileSync } from "node:fs";
    export default { beforeMail: () => new Promise(() => writeFileSync(${JSON.stringify(asked)}, "")) };`;
  const tracker = await startTracker({
    services: ["auth", "bugs", "notifications", "gateway"],
    env: { LACEWING_LOG_LEVEL: "silent" },
    files: { "extensions/hanging/index.mjs": hanging },
  });
  keepCollectingGarbage();
  await tracker.file(tracker.developer, { cc: ["pat"] });
  await tracker.site.mail.waitFor(({ recipients }) => recipients.includes("pat@example.test"));
  expect(existsSync(asked)).toBe(true);
});
