import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { allOperations } from "@lacewing/contracts";
import { beforeAll, describe, expect, test } from "vitest";
import { failure, ok, startTracker } from "./tracker.ts";

let site, admin, customer, developer, file, bug;
beforeAll(async () => {
  ({ site, admin, customer, developer, file } = await startTracker({ basePath: "/bugs" }));
  bug = await file(customer);
});

/** A browser without scripts: it keeps cookies, and sends forms as they are. */
function browser() {
  const cookies = new Map();
  async function send(path, body, headers) {
    const response = await fetch(site.url + path, {
      ...{ method: body ? "POST" : "GET", body: body && new URLSearchParams(body), redirect: "manual" },
      headers: { cookie: [...cookies].map((pair) => pair.join("=")).join("; "), ...headers },
    });
    for (const cookie of response.headers.getSetCookie()) cookies.set(...cookie.split(";")[0].split("="));
    const text = await response.text();
    return {
      status: response.status,
      headers: response.headers,
      text,
      csrf: /name="csrf" value="([^"]+)"/.exec(text)?.[1],
    };
  }
  async function signIn({ login, password }, next = "/") {
    return send("/login", { csrf: (await send("/login")).csrf, login, password, next });
  }
  return { send, signIn };
}

describe("under a sub-path", () => {
  test("every address in a page starts with it", async () => {
    for (const path of [`/bugs/${bug.key}`, "/bugs/new", "/admin", "/admin/workflow", "/settings", "/bugs", "/"]) {
      const addresses = (await admin.page(path)).body.match(/(?<= (href|src|action)=")[^"#][^"]*/g);
      expect(addresses.length).toBeGreaterThan(10);
      expect(addresses.filter((address) => !address.startsWith("/bugs/"))).toEqual([]);
    }
  });

  test("a visitor is led through signing in to the page that they asked for, and never to another site", async () => {
    const { send, signIn } = browser();
    for (const path of [`/bugs/${bug.key}`, "/bugs/WEB-999"]) {
      expect((await send(path)).headers.get("location")).toBe(`/bugs/login?next=${encodeURIComponent(path)}`);
    }
    const { headers } = await signIn(customer, `/bugs/${bug.key}`);
    expect(headers.get("location")).toBe(`/bugs/bugs/${bug.key}`);
    expect(headers.get("set-cookie")).toMatch(/Path=\/bugs;.*HttpOnly; SameSite=Lax/);
    for (const next of ["//elsewhere.test", "/\\elsewhere.test", "https://elsewhere.test", "/\t/elsewhere.test"]) {
      expect((await browser().signIn(customer, next)).headers.get("location")).toBe("/bugs/");
    }
  });
});

describe("forms", () => {
  test("one without this browser's token changes nothing, and comes back with what was typed", async () => {
    const [own, stranger] = [browser(), browser()];
    await Promise.all([own.signIn(developer), stranger.signIn(developer)]);
    const path = `/bugs/${bug.key}`;
    for (const csrf of ["", (await stranger.send(path)).csrf]) {
      const { status, text } = await own.send(path, { csrf, comment: "Forged words" });
      expect(status).toBe(403);
      expect(text).toContain("Forged words</textarea>");
    }
    expect((await own.send(`/api/v1${path}/comments`, { text: "x" })).status).toBeGreaterThanOrEqual(400);
    expect((await own.send("/api/v1/keys", {})).status).toBe(403);
    expect((await browser().send("/login", { login: developer.login, password: developer.password })).status).toBe(403);
    expect((await ok(developer.get(path))).commentCount).toBe(0);
  });

  test("one that is sent twice makes one bug or comment, and with other words another", async () => {
    const { send, signIn } = browser();
    await signIn(customer);
    const form = { csrf: (await send("/settings")).csrf, once: "a", product: "WEB", summary: "Twice" };
    const [one, two] = await Promise.all([send("/bugs/new", form), send("/bugs/new", form)]);
    expect(one.headers.get("location")).toBe(two.headers.get("location"));
    const key = /WEB-\d+/.exec(one.headers.get("location"))[0];
    for (const comment of ["same", "same", "other"])
      await send(`/bugs/${key}`, { csrf: form.csrf, once: "b", comment });
    expect((await ok(customer.get(`/bugs/${key}/comments`))).items.map(({ text }) => text)).toEqual(["same", "other"]);
  });

  test("while the bugs service is down, a form gets a 503 that keeps the words, and signing in works", async () => {
    const { send, signIn } = browser();
    await site.stopService("bugs");
    expect((await signIn(developer)).status).toBe(303);
    const { status, text } = await send(`/bugs/${bug.key}`, {
      csrf: (await send("/settings")).csrf,
      comment: "Long thoughts",
    });
    await failure(developer.get("/bugs/1"), 503, "serviceUnavailable");
    await site.startService("bugs");
    expect(status).toBe(503);
    expect(text).toContain("Long thoughts</textarea>");
  });
});

test("people's text stays text in every page, under a strict content security policy", async () => {
  const text = `"><svg/onload=1>'<%= 1 %>{bug}`;
  await ok(admin.patch("/users/pat", { name: text }));
  await ok(admin.patch("/products/WEB", { name: text, description: text }));
  await ok(admin.post("/fields", { name: "odd", label: text, type: "choice", values: [text], default: text }));
  await ok(admin.post("/fields/milestone/values", { product: "WEB", name: text, description: text }));
  const group = await ok(admin.post("/groups", { name: text, description: text }));
  await ok(admin.post("/rules", { name: text, effect: "allow", fields: ["odd"], to: [text] }));
  const { key } = await file(customer, { summary: text, description: text, whiteboard: text });
  await ok(developer.patch(`/bugs/${key}`, { comment: text, milestone: text, whiteboard: `${text}!` }));
  const { id } = await ok(
    developer.post(
      `/bugs/${key}/attachments?${new URLSearchParams({ filename: `${text}.diff`, description: text })}`,
      text,
    ),
  );

  for (const path of [
    ...[
      `/bugs/${key}`,
      "/bugs/new",
      "/bugs",
      "/bugs/board",
      "/milestones",
      `/attachments/${id}`,
      `/bugs/bulk?bug=${key}`,
    ],
    ...["people", "products", "fields", "fields/odd", "rules", "groups", `groups/${group.id}`, "audit"].map(
      (name) => `/admin/${name}`,
    ),
    `/bugs/${encodeURIComponent(text)}`,
  ]) {
    const { body, headers } = await admin.page(path);
    expect(body, path).toContain("&lt;svg/onload=1&gt;");
    expect(body, path).not.toContain("<svg/onload");
    expect(headers.get("content-security-policy")).toMatch(/script-src 'self';style-src 'self';/);
  }
});

describe("the site's own files", () => {
  function put(path, content) {
    const target = join(site.home, "templates/en/custom", path);
    mkdirSync(dirname(target), { recursive: true });
    writeFileSync(target, content);
    return () => rmSync(target);
  }

  test("an override shows without a restart, also inside a shipped template, and a broken one gives way", async () => {
    const shown = async () => (await customer.page("/bugs/new")).body;
    put("bug/create/user-message.html.ejs", "<p>Read <%= product.key %>'s guide</p>");
    expect(await shown()).toContain("Read WEB's guide");
    const remove = put("bug/create/user-message.html.ejs", "<%= missing.variable %>");
    expect(await shown()).toContain("One problem per report");
    remove();
  });

  test("terms and messages change pages and errors", async () => {
    const removals = [
      put("global/variables.json", '\ufeff{"bug": "issue", "aBug": "an issue", "siteName": "Helpdesk"}'),
      put("messages.json", '{"create.submit": "Send {aBug}"}'),
    ];
    const { body } = await customer.page("/bugs/new");
    expect(body).toContain("<title>New issue · Helpdesk</title>");
    expect(body).toContain("Send an issue");
    expect((await customer.get("/bugs/999")).body.detail).toBe("There is no issue “999” that you may see.");
    for (const remove of removals) remove();
  });
});

describe("the API", () => {
  test("errors are RFC 9457 problems", async () => {
    const { body, headers } = await developer.post("/bugs", "{not json", { "content-type": "application/json" });
    expect(headers.get("content-type")).toMatch(/^application\/problem\+json/);
    expect(body).toMatchObject({ type: "urn:lacewing:problem:badJson", title: "Bad Request", status: 400 });
    await failure(developer.get("/nowhere"), 404, "noSuchPage");
    await failure(developer.delete("/bugs/1"), 405, "wrongMethod");
    await failure(developer.get("/bugs/%E0%A4%A"), 400, "badRequest");
    await failure(developer.get("/products?limt=1"), 400, "unknownInput");
    await failure(site.api("nonsense").get("/products"), 401, "badCredentials");
    await failure(developer.post("/bugs", { summary: "x".repeat(9_000_000) }), 413, "requestTooLarge");
  });

  test("the documents list every route and event, and no internal operation has a route", async () => {
    const { paths, servers } = await ok(site.api().get("/openapi.json"));
    expect(servers).toEqual([{ url: `${site.url}/api/v1` }]);
    expect(Object.values(paths).flatMap(Object.keys)).toHaveLength(allOperations.filter(({ http }) => http).length);
    expect(paths["/bugs"].post.requestBody.content["application/json"].schema.required).toEqual(["product", "summary"]);
    expect(allOperations.filter(({ http, access }) => http && access === "internal")).toEqual([]);
    expect(new Set(allOperations.map(({ subject }) => subject)).size).toBe(allOperations.length);
    expect((await ok(site.api().get("/asyncapi.json"))).channels.bugCreated.address).toBe(
      "lacewing.events.bugs.bug.created",
    );
  });
});
