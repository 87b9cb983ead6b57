import { cp, rename, rm } from "node:fs/promises";
import { join } from "node:path";
import { ops, serviceNames } from "@lacewing/contracts";
import { product } from "@lacewing/service";
import { beforeAll, expect, test } from "vitest";
import { fill, follow, press, startBrowsing, textOf } from "../browser/browsing.ts";
import { filesInDocs } from "../harness/docs.ts";
import { startSite, writeFiles } from "../harness/index.ts";
import { failure, ok, startTracker } from "../tracker/tracker.ts";

let site, admin, customer, developer, manager, file, visit;
const html = async (person, path, headers) => (await person.page(path, headers)).body;

beforeAll(async () => {
  const files = { ...filesInDocs("customising.md"), ...filesInDocs("extensions.md") };
  ({ site, admin, customer, developer, manager, file } = await startTracker({ services: serviceNames, files }));
  await cp(join(product.root, "examples/extensions"), join(site.home, "extensions"), { recursive: true });
  for (const name of ["projman_admins", "planners", "support"]) await ok(admin.post("/groups", { name }));
  await ok(admin.put("/groups/projman_admins/members/mia"));
  await file(customer, { summary: "The first", description: "See RFC 9457", cc: ["sam"], whiteboard: "b7" });
  visit = await startBrowsing(site);
});

test("`lacewing check` passes the examples in the docs, and projman", async () => {
  const { code, output } = await site.cli(["check"]);
  expect(output).toBe("Checked files: 14, skins: 1, extensions: 2. Errors: 0, warnings: 0.\n");
  expect(code).toBe(0);
});

test("overrides, hooks, terms, labels and the site's own script show in the browser", async () => {
  const page = await visit(developer);
  await follow(page, "New issue");
  expect(await page.title()).toBe("New issue · Acme Issues");
  expect(await textOf(page)).toMatch(
    /Before you report on Web shop, try the latest nightly build\..*help desk on 4711/,
  );
  expect(await textOf(page, "nav")).toMatch(/Wiki$/);
  expect(await page.locator("html").getAttribute("data-site")).toBe("acme");
  await page.goto(`${site.url}/bugs/1`);
  expect(await textOf(page)).toContain("Build identifier b7");
  expect(await page.getByRole("link", { name: "RFC 9457" }).getAttribute("href")).toMatch(/rfc9457$/);
  await page.goto(`${site.url}/bugs?columns=summary,watchers`);
  expect(await textOf(page, ".bug-list")).toBe("Key Summary On CC WEB-1 The first 1");
  expect(await html(site.api(), "/login")).toContain("Wiki");
});

test("mail has the site's terms, and what the extension makes of it", async () => {
  const mail = await site.mail.waitFor(({ recipients }) => recipients.includes(developer.email));
  expect([mail.from.value[0].name, mail.headers.get("x-acme")]).toEqual(["Acme Issues", "tracker"]);
  expect(mail.subject).toMatch(/^\[Acme\] /);
  expect(mail.text.replace(/http\S+/g, "")).not.toMatch(/\bbug\b|Lacewing/i);
  const { key } = await file(developer, { severity: "blocker", assignee: "sam" });
  const added = await site.mail.waitFor(({ recipients }) => recipients.includes(manager.email));
  expect(added.subject).toContain(key);
});

test("a custom entry form and the guided one write their inputs into the description", async () => {
  const page = await visit(customer);
  await page.goto(`${site.url}/bugs/new?format=crash`);
  await fill(page, { Summary: "It crashes", Build: "20140303" });
  await press(page, "File issue");
  expect(await textOf(page, ".prose")).toBe("Build: 20140303");

  await ok(admin.patch("/products/WEB", { entryForm: "guided" }));
  await page.goto(`${site.url}/bugs/new`);
  await fill(page, {
    Summary: "Another crash",
    "Steps to reproduce": "Open <it>",
    "What you expected": "Calm",
    "What happened instead": "It crashes",
    "How often": "Sometimes",
  });
  await page.locator("#similar").getByText("It crashes").waitFor();
  await press(page, "File issue");
  expect(await textOf(page, ".prose")).toBe(
    "Steps to reproduce Open <it> What you expected Calm What happened instead It crashes How often Sometimes",
  );
  expect(await html(customer, "/bugs/new?format=")).toContain('name="description"');
});

test("inputs without a working layout are kept", async () => {
  writeFiles(site.home, { "templates/en/custom/bug/create/comment-broken.txt.ejs": "<%= nothing.here %>" });
  const { headers } = await customer.submit("/bugs/new", {
    product: "WEB",
    summary: "x",
    format: "broken",
    buildid: "7",
    description: "Text",
  });
  expect((await ok(customer.get(headers.get("location").replace(/\?.*/, "")))).description).toBe("Text\n\nbuildid: 7");
  await rm(join(site.home, "templates/en/custom/bug/create/comment-broken.txt.ejs"));
});

test("a new format and content type work", async () => {
  const { body, headers } = await customer.page("/bugs?q=id:1&format=checklist&ctype=md");
  expect([headers.get("content-type"), body]).toEqual(["text/markdown; charset=utf-8", "- [ ] WEB-1 The first\n"]);
});

test("a person picks a skin, until the site locks another", async () => {
  const page = await visit(developer);
  const accent = () => page.locator(".banner .primary").evaluate((button) => getComputedStyle(button).backgroundColor);
  await page.goto(`${site.url}/settings`);
  await fill(page, { Skin: "plum" });
  await press(page, "Save");
  expect(await accent()).toBe("rgb(123, 45, 142)");

  const own = await visit(admin);
  await own.goto(`${site.url}/admin/preferences`);
  await fill(own, { Skin: "High contrast", "Lock: Skin": true, "Time zone": "Asia/Tokyo" });
  await press(own, "Save");
  await page.reload();
  expect(await accent()).toBe("rgb(0, 48, 168)");
  expect(await page.getByLabel("Skin").isDisabled()).toBe(true);
  await failure(developer.patch("/me", { skin: "plum" }), 403, "preferenceLocked");
  expect((await ok(developer.get("/me"))).preferences.timeZone).toBe("Asia/Tokyo");
  expect(await html(site.api(), "/login")).toContain("/assets/skins/high-contrast/skin.css");
});

test("the site's mail choices apply to those who have made none, and to all once locked", async () => {
  const { mail } = await ok(admin.get("/preference-defaults"));
  await ok(manager.patch("/me/mail", { digestHour: 3 }));
  await ok(admin.patch("/preference-defaults", { mail: { ...mail, digestHour: 17 } }));
  expect([(await ok(customer.get("/me/mail"))).digestHour, (await ok(manager.get("/me/mail"))).digestHour]).toEqual([
    17, 3,
  ]);
  await ok(admin.patch("/preference-defaults", { locked: ["mail"] }));
  expect((await ok(manager.get("/me/mail"))).digestHour).toBe(17);
  await failure(manager.patch("/me/mail", { digest: true }), 403, "preferenceLocked");
});

test.each([
  ["nl-BE,en;q=0.5", "nl", "Aanmelden"],
  ["sv, de-AT;q=0.4, fr;q=0.8", "fr", "Se connecter"],
  ["de-CH", "de", "Anmelden"],
  ["sv", "en", "Sign in"],
])("Accept-Language %s gives %s", async (accepted, language, title) => {
  const text = await html(site.api(), "/login", { "accept-language": accepted });
  expect(text).toContain(`<html lang="${language}"`);
  expect(text).toContain(`<title>${title} · Acme Issues`);
});

test("a person's own language wins, in errors and in mail too", async () => {
  const reader = await site.person("dora");
  await ok(reader.patch("/me", { language: "de" }));
  expect((await reader.get("/bugs/999", undefined, { "accept-language": "fr" })).body.detail).toMatch(/nicht|kein/);
  await ok(developer.patch("/bugs/1", { cc: { add: ["dora"] } }));
  expect((await site.mail.waitFor(({ recipients }) => recipients.includes(reader.email))).text).toContain(
    "Sie erhalten",
  );
});

test("projman's page is for its group, and sets the default of its field", async () => {
  expect(await ok(developer.page("/"))).not.toContain("Projects");
  expect((await developer.page("/extensions/projman/projects")).status).toBe(403);
  const page = await visit(manager);
  await follow(page, "Projects");
  await fill(page, { "Project manager of Web shop": "sam" });
  await page.keyboard.press("Escape");
  await press(page, "Save");
  expect((await file(customer)).fields.project_manager).toBe("sam");
  expect((await file(developer, { project_manager: "mia" })).fields.project_manager).toBe("mia");
});

test("hooks give defaults, refuse, allow and deny, and hear of changes", async () => {
  const helper = await site.person("hal");
  for (const group of ["support", "planners"]) await ok(admin.put(`/groups/${group}/members/hal`));
  expect((await file(helper)).severity).toBe("major");
  expect(
    (await failure(developer.patch("/bugs/1", { severity: "blocker" }), 400, "extensionRefuses")).detail,
  ).toContain("needs an assignee");
  await failure(
    developer.post("/bugs", { product: "WEB", summary: "x", severity: "blocker" }),
    400,
    "extensionRefuses",
  );
  expect(
    (await failure(developer.patch("/bugs/1", { deadline: "2030-01-01" }), 403, "extensionDenies")).detail,
  ).toContain("house-rules");
  const { can } = await ok(developer.get("/bugs/1"));
  expect(can.fields).toContain("summary");
  expect(can.fields).not.toContain("deadline");
  await ok(helper.patch("/bugs/1", { deadline: "2030-01-01" }));
  const stored = () =>
    site.operator.client.call(ops.readExtensionValues, { extension: "house-rules", key: "last/WEB-1" });
  await expect.poll(stored).toEqual({ items: [{ key: "last/WEB-1", json: '"hal"' }] });
});

test("an extension that throws takes nothing down, but its failing checks refuse", async () => {
  const install = (hooks) =>
    writeFiles(site.home, {
      "extensions/bad/index.js": `const fail = () => { throw new Error("No"); };\nmodule.exports = { ${hooks} };`,
    });
  install(
    "newBugDefaults: fail, afterChange: fail, formatComment: fail, beforeMail: fail, mailRecipients: fail, pages: { x: { get: fail } }",
  );
  const { key } = await file(customer, { description: "Still here", cc: ["sam"] });
  expect(await html(customer, `/bugs/${key}`)).toContain("Still here");
  await site.mail.waitFor(({ subject }) => subject.includes(key));
  expect(await html(customer, "/extensions/bad/x")).toContain("The extension bad failed");
  for (const hooks of ["validate: fail", "mayChange: fail", "mayChange: async () => 'allow'", "validate: (("]) {
    install(hooks);
    await failure(developer.patch("/bugs/1", { priority: "P1" }), 403, "extensionFailed");
  }
  expect(await html(admin, "/admin/customisation")).toContain("extensions/bad/index.js:2");
  await rm(join(site.home, "extensions/bad"), { recursive: true });
  await ok(developer.patch("/bugs/1", { priority: "P1" }));
});

test("a deleted extension is gone, and its values return with it", async () => {
  const { id } = await file(customer);
  await rename(join(site.home, "extensions/projman"), join(site.home, "projman"));
  expect((await ok(customer.get(`/bugs/${id}`))).fields).toEqual({});
  expect(await ok(manager.page("/"))).not.toContain("Projects");
  expect((await manager.page("/extensions/projman/projects")).status).toBe(404);
  await rename(join(site.home, "projman"), join(site.home, "extensions/projman"));
  expect((await ok(customer.get(`/bugs/${id}`))).fields).toEqual({ project_manager: "sam" });
});

test("hooks run in a stable order, and no template or source is served as an asset", async () => {
  const hooks = [
    "extensions/a/templates/en/hook/index-end",
    "extensions/b/templates/en/hook/index/end/1",
    "extensions/b/templates/en/hook/index/end/2",
    "templates/en/custom/hook/index-end",
  ];
  writeFiles(site.home, Object.fromEntries(hooks.map((path, index) => [`${path}.html.ejs`, `[${index}]`]).reverse()));
  expect(await html(customer, "/")).toContain("[0][1][2][3]");
  for (const path of [
    "site/en/..%2Fmessages.json",
    "site/en/..%2F..%2F..%2F..%2Fextensions%2Fhouse-rules%2Findex.ts",
    "skins/plum/..%2F..%2F..%2Flacewing.yaml",
  ]) {
    expect((await customer.page(`/assets/${path}`)).status, path).toBe(404);
  }
});

test("an extension's sign-in handler joins the chain by its name", async () => {
  const handler = `export default { signInHandlers: {
    Badge: { name: "Badge", description: "By badge", authenticate: ({ request }) => request.headers["x-badge"] } } };`;
  const other = await startSite({
    services: ["auth", "gateway"],
    files: { "extensions/badge/index.js": handler, "lacewing.yaml": "signInChain: [Standard, Badge]" },
  });
  expect((await ok(other.api().get("/me", undefined, { "x-badge": "admin" }))).login).toBe("admin");
});
