import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { simpleParser } from "mailparser";
import { beforeAll, expect, test } from "vitest";
import { connectDatabase } from "../../libs/service/src/storage/database.ts";
import { violationsOf } from "../browser/axe.ts";
import { openBrowser, signIn, startSite } from "../harness/index.ts";
import { mailWatcher, ok, putTemplate } from "./mail-steps.ts";

let site, admin, during, dana, olga, browser;

beforeAll(async () => {
  site = await startSite({ smtp: false });
  admin = site.admin;
  dana = await site.person("dana", "developer");
  await site.person("dev", "developer");
  // She configures the site, but is no insider of any product.
  olga = await site.person("olga", "customer", { administrator: true });
  await ok(admin.post("/products", { key: "WEB", name: "Website" }));
  during = await mailWatcher(site);
  browser = await openBrowser();
});

const file = (more) => ok(dana.post("/bugs", { product: "WEB", summary: "It fails", cc: ["dev"], ...more }));

async function newestMail(change) {
  await during(change);
  return (await ok(admin.get("/mail"))).items.find(({ bugs }) => !bugs[0]?.startsWith("MARK"));
}

async function isShownToOlga({ id }) {
  const listed = (await ok(olga.get("/mail?limit=1000"))).items.some((mail) => mail.id === id);
  const answers = await Promise.all([
    olga.get(`/mail/${id}`),
    olga.page(`/admin/mail/${id}`),
    olga.page(`/admin/mail/${id}/html`),
  ]);
  expect(answers.map(({ status }) => status)).toEqual(answers.map(() => (listed ? 200 : 404)));
  return listed;
}

async function open(person, path) {
  const page = await (await browser.newContext()).newPage();
  await signIn(page, site, person);
  await page.goto(site.url + path);
  return page;
}

test("mail is kept as a file that only its owner reads, and shown to those who configure the site", async () => {
  const mail = await newestMail(() => file({ description: "The details" }));
  expect(statSync(join(site.home, mail.file)).mode & 0o777).toBe(0o600);
  expect(readFileSync(join(site.home, mail.file), "utf8")).toContain("To: dev <dev@example.test>\r\n");
  expect((await olga.page(`/admin/mail/${mail.id}`)).body).toContain("The details");
  expect((await dana.get("/mail")).status).toBe(403);
  const first = await ok(admin.get("/mail?limit=1"));
  expect((await ok(admin.get(`/mail?limit=1&cursor=${first.next}`))).items).toEqual([mail]);
});

test("a mail exists only for someone who may see, today, the bug and all that the mail tells", async () => {
  const [bug, hidden] = [await file(), await file({ private: true, cc: [] })];
  const path = `/bugs/${bug.key}`;
  let comment;
  const say = (input) =>
    newestMail(async () => {
      comment = await ok(dana.post(`${path}/comments`, input));
    });
  const correct = (input) => ok(dana.patch(`${path}/comments/${comment.id}`, input));

  const regretted = await say({ text: "Public at first" });
  expect(await isShownToOlga(regretted)).toBe(true);
  await correct({ private: true });
  expect(await isShownToOlga(regretted)).toBe(false);

  const secret = await say({ text: "The password is 1234", private: true });
  await correct({ text: "Nothing to see" }).then(() => correct({ private: false }));
  expect(await isShownToOlga(secret)).toBe(false);

  const attached = await newestMail(() => ok(dana.post(`${path}/attachments?filename=a.txt&private=true`, "a")));
  expect(await isShownToOlga(attached)).toBe(false);
  expect(await isShownToOlga(await newestMail(() => ok(dana.patch(path, { related: [hidden.key] }))))).toBe(false);

  const plain = await newestMail(() => ok(dana.patch(path, { priority: "P1" })));
  expect(await isShownToOlga(plain)).toBe(true);
  putTemplate(site, "notifications/long.html", '<repeat>\n<tag name="commentDescription"/>\n</repeat>\n');
  await ok(admin.patch("/products/WEB/mail-templates", { body: "long.html" }));
  expect(await isShownToOlga(await say({ text: "Public, below a private one" }))).toBe(false);
  await ok(admin.patch("/products/WEB/mail-templates", { body: null }));

  await ok(dana.patch(path, { private: true }));
  expect(await isShownToOlga(plain)).toBe(false);
});

test("an invitation's link is in its file and nowhere else", async () => {
  const mail = await newestMail(() => ok(admin.post("/users", { login: "ivy", email: "ivy@example.test" })));
  const [, code] = /invitation\?code=(\S+)/.exec((await simpleParser(readFileSync(join(site.home, mail.file)))).text);
  expect(await ok(admin.get(`/mail/${mail.id}`))).toMatchObject({
    kind: "invitation",
    to: "ivy",
    text: null,
    html: null,
  });
  expect(await ok(admin.page(`/admin/mail/${mail.id}`))).not.toContain(code);

  const db = await connectDatabase("notifications", site.settings.mongodbUrl);
  const stored = await Promise.all(
    (await db.listCollections()).map(({ name }) => db.collection(name).find().toArray()),
  );
  await db.close();
  expect(JSON.stringify(stored)).toContain(mail.id);
  expect(JSON.stringify(stored)).not.toContain(code);
});

test("an administrator picks a template and reads its mail, whose HTML runs nothing", async () => {
  await ok(admin.post("/products", { key: "APP", name: "App" }));
  putTemplate(site, "notifications/lively.html", '<p><tag name="id"/></p><script>document.body.append("ran")</script>');
  const page = await open(admin, "/admin/mail/templates");
  await page.selectOption("#APP-body", "lively.html");
  await page.click('form[action$="/APP"] button');
  await page.getByText("Saved.").waitFor();
  const mail = await newestMail(() => file({ product: "APP" }));

  await page.goto(`${site.url}/admin/mail`);
  await page.getByRole("link", { name: "[APP-1] It fails" }).click();
  expect((await page.frameLocator("iframe").locator("body:has(p)").innerText()).trim()).toBe("APP-1");
  await page.goto(`${site.url}/admin/mail/${mail.id}/html`);
  expect(await page.evaluate(() => window.origin)).toBe("null");
  expect((await page.innerText("body")).trim()).toBe("APP-1");
});

test("a person watches a bug, a component and a person, and mutes a bug from its mail's link", async () => {
  const bug = await file();
  const moved = await file();
  await ok(olga.put(`/bugs/${moved.key}/watch`));
  await during(() => ok(dana.patch(`/bugs/${moved.key}`, { alias: "famous" })));
  const page = await open(olga, "/bugs/famous");
  await page.getByRole("button", { name: "Watch", pressed: true }).click();
  await page.getByRole("button", { name: "Watch", pressed: false }).waitFor();

  await page.goto(`${site.url}/unsubscribe?bug=${bug.key}`);
  await page.getByRole("button", { name: "Mute this bug" }).click();
  await page.selectOption('[name="place"]', "WEB/General");
  await page.click('form:has([name="place"]) button');
  await page.locator(".watches").getByText("Website / General").waitFor();
  await page.fill('[name="person"]', "nobody");
  await page.click('form:has([name="person"]) button');
  await page.getByText("Nobody has the login or address “nobody”.").waitFor();
  await page.fill('[name="person"]', "dana");
  await page.click('form:has([name="person"]) button');
  await page.locator(".watches").getByText("Person").waitFor();
  expect((await ok(olga.get("/watches"))).items).toMatchObject([
    { kind: "person", name: "dana" },
    { kind: "component", name: "General" },
    { kind: "bug", name: bug.key, muted: true },
  ]);

  for (const path of ["/settings/watching", "/admin/mail", "/admin/mail/templates", `/unsubscribe?bug=${bug.key}`]) {
    await page.goto(site.url + path);
    expect(await violationsOf(page), path).toEqual([]);
  }
});
