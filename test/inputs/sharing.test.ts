import { PassThrough } from "node:stream";
import { beforeAll, describe, expect, test } from "vitest";
import { failure, ok, startTracker } from "../tracker/tracker.ts";

const SLOTS = 8;
const bearer = (token) => ({ authorization: `Bearer ${token}` });

describe("slots", () => {
  let site, customer, other;
  beforeAll(async () => {
    ({ site, customer, other } = await startTracker({ env: { LACEWING_MAX_REQUESTS: String(SLOTS) } }));
  });

  /** Holds a request open with each of these sets of headers, by never ending its body, until `check` is done. */
  async function whileHolding(path, headers, check) {
    const bodies = headers.map(() => new PassThrough());
    const answers = bodies.map((body, index) => {
      body.write(" ");
      return fetch(site.url + path, { method: "POST", body, duplex: "half", headers: headers[index] }).catch(() => {});
    });
    try {
      await check();
    } finally {
      for (const body of bodies) body.end();
      await Promise.all(answers);
    }
  }

  const form = { "content-type": "application/x-www-form-urlencoded" };
  test.each([
    ["/api/v1/bugs", bearer],
    ["/api/v1/bugs", (token) => ({ ...bearer(token), accept: "text/event-stream" })],
    ["/bugs/new", (token) => ({ ...bearer(token), ...form })],
    ["/rest/bug", (token) => ({ "x-bugzilla-api-key": token })],
  ])("an account that holds all it can at %s, with many keys, leaves others theirs", async (path, headersOf) => {
    const tokens = [];
    for (let count = 0; count < 2 * SLOTS; count++) {
      tokens.push((await ok(customer.post("/keys", { name: `key ${Math.random()}` }))).key);
      await ok(site.api(tokens.at(-1)).get("/me"));
    }
    const newcomer = site.api(
      (await ok(site.api().post("/sessions", { login: "olive", password: other.password }))).token,
    );
    await whileHolding(path, tokens.map(headersOf), async () => {
      await expect.poll(async () => (await customer.get("/me")).body.code).toBe("overloaded");
      await ok(newcomer.post("/bugs", { product: "WEB", summary: "Still served" }));
      expect((await site.api().page("/login")).status).toBe(200);
    });
    await ok(customer.get("/me"));
  });

  test("visitors at one address leave those who are signed in there their slots", async () => {
    await whileHolding("/login", Array(2 * SLOTS).fill(form), async () => {
      await expect.poll(async () => (await site.api().page("/login")).status).toBe(503);
      await ok(other.get("/me"));
    });
  });
});

describe("the rate limit", () => {
  const LIMIT = 20;
  let site, admin, customer, other, developer;
  const from = (address) => ({ "x-forwarded-for": address });
  beforeAll(async () => {
    const env = { LACEWING_RATE_LIMIT: String(LIMIT), LACEWING_TRUSTED_PROXIES: "127.0.0.1" };
    ({ site, admin, customer, other, developer } = await startTracker({ env }));
  });

  test("counts a person's pages and calls together, whatever the session or key, and says when to come back", async () => {
    const withKey = site.api((await ok(customer.post("/keys", { name: "script" }))).key);
    const ways = [() => customer.page("/bugs"), () => withKey.get("/bugs"), () => withKey.page("/rest/bug?id=1")];
    for (let count = 1; count < LIMIT; count++) expect((await ways[count % 3]()).status).toBe(200);

    for (const way of ways) {
      const { status, headers, body } = await way();
      expect(status).toBe(429);
      expect(Number(headers.get("retry-after"))).toSatisfy((seconds) => seconds >= 1 && seconds <= 60);
      expect(JSON.stringify(body)).toContain("more than 20 requests in a minute");
    }
    const { detail } = await failure(customer.get("/me", undefined, { "accept-language": "de" }), 429, "rateLimited");
    expect(detail).toContain("mehr als 20 Anfragen");
    await ok(other.get("/me"));
  });

  test("a form that it refuses gives back what was typed, and files nothing", async () => {
    for (let count = 0; count < LIMIT; count++) await ok(developer.get("/me"));
    const { status, body } = await developer.submit("/bugs/new", { product: "WEB", summary: "An hour of <work>" });
    expect(status).toBe(429);
    expect(body).toContain("An hour of &lt;work&gt;");
    expect((await ok(other.get("/bugs"))).items).toEqual([]);
  });

  test("counts those who are not signed in by address, with their wrong keys", async () => {
    const visit = (address) => site.api().page("/login", from(address));
    for (let count = 0; count < LIMIT / 2; count++) {
      expect((await site.api("wrong").get("/me", undefined, from("192.0.2.1"))).status).toBe(401);
      expect((await site.api("wrong").page("/rest/bug", from("192.0.2.1"))).status).toBe(401);
    }
    expect((await visit("192.0.2.1")).status).toBe(429);
    expect((await visit("192.0.2.2")).status).toBe(200);
    await ok(other.get("/me", undefined, from("192.0.2.1")));
    expect((await site.api().page("/healthz", from("192.0.2.1"))).status).toBe(200);
  });

  test("is shown to administrators", async () => {
    expect((await admin.page("/admin/status")).body).toMatch(/In a minute, for each person\D+20</);
  });
});
