import { ops, serviceNames } from "@lacewing/contracts";
import { beforeAll, describe, expect, test } from "vitest";
import { fill, press, startBrowsing, textOf } from "../browser/browsing.ts";
import { signIn } from "../harness/index.ts";
import { ok, startTracker } from "../tracker/tracker.ts";
import { cookieClient } from "./cookie-client.ts";

const TEXT = 'First line\n\n  </textarea> & "more"';
const NOTE_FORM = `<%- include("global/header", { title: "Note" }) %>
<form method="post" action="<%= url("/extensions/notes") %>"><%- include("form/csrf") %>
<textarea name="note" aria-label="Note"></textarea><button>Keep</button></form><%- include("global/footer") %>`;
const NOTES = `export default { pages: { "": {
  get: () => ({ template: "notes" }),
  post: ({ call, form }) => call("updateBug", { bug: "WEB-999", comment: form.note }),
} } };`;

let site, admin, developer, file, visit;

beforeAll(async () => {
  const files = { "extensions/notes/index.js": NOTES, "extensions/notes/templates/en/notes.html.ejs": NOTE_FORM };
  ({ site, admin, developer, file } = await startTracker({ services: serviceNames, files }));
  await ok(admin.patch("/products/WEB", { visibility: "anyone" }));
  visit = await startBrowsing(site);
});

const commentsOf = async (bug) => (await ok(admin.get(`/bugs/${bug.id}/comments`))).items;

/** As when it is ended on another device, or has run out and its cookie with it. */
const endings = {
  async elsewhere(page) {
    const { value } = (await page.context().cookies()).find(({ name }) => name.includes("session"));
    await ok(site.api(value).delete("/sessions/current"));
  },
  "with its cookie": (page) => page.context().clearCookies(),
};

async function commentAfterEnd(page, bug, ending) {
  await page.goto(`${site.url}/bugs/${bug.key}`);
  await fill(page, { Priority: "P1", Comment: TEXT });
  await page.check("[name=commentPrivate]");
  await endings[ending](page);
  await press(page, "Comment");
  expect(await textOf(page, "[role=alert]")).toBe("Your session has ended, so nothing was saved.");
  expect(await page.inputValue("#unsent")).toContain(TEXT);
  expect(await page.inputValue("#unsent")).toContain("Priority: P1\nPrivate comment: Yes");
}

async function expectSaved(bug) {
  expect(await commentsOf(bug)).toMatchObject([{ text: TEXT, private: true }]);
  expect((await ok(admin.get(`/bugs/${bug.id}`))).priority).toBe("P1");
}

describe.each([true, false])("with scripts: %s", (javaScriptEnabled) => {
  test.each([
    ["elsewhere", { private: true }],
    ["with its cookie", {}],
  ])("a form outlasts a session that ended %s, and a mistyped password", async (ending, given) => {
    const bug = await file(developer, given);
    const page = await visit(developer, { javaScriptEnabled });
    await commentAfterEnd(page, bug, ending);
    for (const password of ["not the one", developer.password]) {
      await page.fill("main [name=login]", "sam");
      await page.fill("main [name=password]", password);
      await press(page, "Sign in");
      expect(await page.inputValue("#unsent")).toContain(TEXT);
    }
    expect(await commentsOf(bug)).toEqual([]);
    await press(page, "Send again");
    await expectSaved(bug);
  });

  test("someone who signs in in another tab gets their form back", async () => {
    const bug = await file(developer);
    const page = await visit(developer, { javaScriptEnabled });
    await commentAfterEnd(page, bug, "elsewhere");
    await signIn(await page.context().newPage(), site, developer);
    await press(page, "Send again");
    expect(await page.inputValue("[name=comment]")).toBe(TEXT);
    await press(page, "Comment");
    await expectSaved(bug);
  });

  test("after signing out, Back shows no private page", async () => {
    const bug = await file(developer, { summary: "Kumquat in the vault", private: true });
    const page = await visit(developer, { javaScriptEnabled });
    await page.goto(`${site.url}/bugs/${bug.key}`);
    await page.goto(`${site.url}/api/v1/bugs/${bug.key}`);
    await page.goto(`${site.url}/bugs?q=kumquat`);
    expect(await page.content()).toContain("in the vault");
    await page.getByLabel("Your account").click();
    await press(page, "Sign out");
    for (const _ of ["the list", "the API's answer", "the bug"]) {
      await page.goBack();
      expect(await page.content()).not.toContain("in the vault");
    }
  });
});

test("a page that forgets to refill its form still shows what was typed", async () => {
  const page = await visit(developer);
  await page.goto(`${site.url}/extensions/notes`);
  await fill(page, { Note: TEXT });
  await press(page, "Keep");
  expect(await page.inputValue("#unsent")).toBe(`note: ${TEXT}`);
});

test("another site's form is not offered for sending", async () => {
  const inputs = { comment: "Planted", formId: "x.person" };
  const send = (headers) => cookieClient(site.url).send("/bugs/WEB-1", inputs, { headers });
  for (const headers of [{ "sec-fetch-site": "same-origin" }, { origin: site.url }])
    expect((await send(headers)).body).toContain('id="resend"');
  for (const headers of [{ "sec-fetch-site": "cross-site" }, { "sec-fetch-site": "same-site" }, { origin: "null" }]) {
    const { body } = await send(headers);
    expect(body).not.toContain('id="resend"');
    expect(body).not.toContain('name="unsent');
  }
});

test("a password is not put into the page, nor is its form offered without it", async () => {
  const browser = await cookieClient(site.url).signIn(admin);
  const inputs = { ...(await browser.inputsOf("/admin/people/new")), login: "kim", password: "kumquat jam" };
  browser.cookies.clear();
  const { status, body } = await browser.send("/admin/people/new", inputs);
  expect(status).toBe(401);
  expect(body).toContain(": kim");
  expect(body).not.toMatch(/kumquat|id="resend"/);
});

test("text outlasts having to choose a new password", async () => {
  const person = await site.person("lee", "developer");
  const browser = await cookieClient(site.url).signIn(person);
  const inputs = { ...(await browser.inputsOf("/searches/new")), name: "Kumquats" };
  const { secret } = await site.operator.client.call(ops.issueTemporaryPassword, { person: person.id });
  browser.cookies.clear();
  await browser.signIn({ login: "lee", password: secret });
  const { status, body } = await browser.send("/searches/new", inputs);
  expect(status).toBe(403);
  expect(body).toContain('name="name" value="Kumquats"');
});
