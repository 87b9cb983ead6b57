import { serviceNames } from "@lacewing/contracts";
import { beforeAll, expect, test } from "vitest";
import { fill, follow, press, startBrowsing, textOf } from "../browser/browsing.ts";
import { failure, ok, startTracker } from "../tracker/tracker.ts";
import { header, loginOf, loginsOf, mailWatcher, to } from "./mail-steps.ts";

let site, admin, customer, other, developer, file, during;

beforeAll(async () => {
  ({ site, admin, customer, other, developer, file } = await startTracker({ services: serviceNames }));
  during = await mailWatcher(site);
});

test("a person chooses by relation and kind of change, and a private comment is no reason for an outsider", async () => {
  const { key } = await file(customer, { cc: ["olive"] });
  const page = await (await startBrowsing(site))(other);
  await page.goto(`${site.url}/settings/mail`);
  await fill(page, { "On the CC list: Other": false, "On the CC list: Status": false });
  await press(page, "Save");

  const recipientsOf = async (edit) => loginsOf(await during(() => ok(developer.patch(`/bugs/${key}`, edit))));
  expect(await recipientsOf({ priority: "P1" })).toEqual(["pat"]);
  expect(await recipientsOf({ priority: "P2", comment: { text: "Hush", private: true } })).toEqual(["pat"]);
  expect(await recipientsOf({ status: "RESOLVED", comment: "Done" })).toEqual(["olive", "pat"]);
});

test("one's own changes send mail on request", async () => {
  await ok(customer.patch("/me/mail", { ownChanges: true }));
  expect(loginsOf(await during(() => file(customer)))).toEqual(["pat"]);
  await ok(customer.patch("/me/mail", { ownChanges: false }));
});

test("a link is one mail for someone who is on both bugs, and tells those on either", async () => {
  const [first, second] = [await file(customer), await file(customer, { cc: ["mia"] })];
  const mails = await during(() => ok(developer.patch(`/bugs/${first.key}`, { dependsOn: [second.key] })));
  expect(mails.map((mail) => `${loginOf(mail)} ${header(mail, "X-Lacewing-Bug")}`).sort()).toEqual([
    `mia ${second.key}`,
    `pat ${first.key}`,
  ]);
});

test("a digest gathers until its hour, and holds only what its reader may see when it leaves", async () => {
  let open, hidden;
  // A watch covers every change whose mail has not been worked out yet, so the filing must be dealt with first.
  await during(async () => {
    open = await file(developer, { summary: "Stays open", cc: ["mia"] });
    hidden = await file(developer, { summary: "Goes private" });
  });
  await ok(other.post("/watches", { product: "WEB" }));
  await ok(other.patch("/me", { timeZone: "Asia/Tokyo" }));
  const digestHour = (new Date().getUTCHours() + 12) % 24;
  await ok(other.patch("/me/mail", { digest: true, digestHour }));
  await ok(developer.post(`/bugs/${open.key}/comments`, { text: "In the open" }));
  await ok(developer.post(`/bugs/${open.key}/comments`, { text: "SECRET", private: true }));
  await ok(developer.post(`/bugs/${hidden.key}/comments`, { text: "SECRET soon" }));
  await ok(developer.patch(`/bugs/${hidden.key}`, { private: true }));
  await ok(developer.patch(`/bugs/${open.key}`, { priority: "P1", comment: "The last" }));
  // By the time that someone else has the last change, it is in the digest too.
  await site.mail.waitFor(({ text }) => text.includes("Comment:\nThe last"));

  const waiting = async () => (await ok(admin.get("/mail?state=waiting"))).items;
  await expect.poll(waiting).toMatchObject([{ to: "olive", bugs: [open.key, hidden.key] }]);
  expect(new Date((await waiting())[0].dueAt).getUTCHours()).toBe((digestHour + 15) % 24);

  await ok(other.patch("/me/mail", { digest: false }));
  const digest = await site.mail.waitFor((mail) => header(mail, "X-Lacewing-Type") === "digest");
  expect(digest.subject).toBe("Lacewing digest: 1 bug changed");
  expect(digest.text).toMatch(/Stays open\nSam Sample, .* GMT\+9\nComment: In the open.*P1\nComment: The last/s);
  expect(digest.text).not.toMatch(/SECRET|Goes private/);
});

test("an administrator writes a template in the browser, with a live preview, and mail then uses it", async () => {
  const { key } = await file(customer, { summary: "<b>Preview</b> me" });
  const page = await (await startBrowsing(site))(admin);
  await page.goto(`${site.url}/admin/templates`);
  await follow(page, "New template");
  const preview = () =>
    page
      .frameLocator("iframe")
      .locator("body")
      .innerText({ timeout: 2_000 })
      .catch(() => "");
  await fill(page, { "File name": "short.txt", Template: '<tag name="descripton"/>' });
  await expect.poll(preview).toContain("line 1: there is no tag “descripton”. Did you mean “description”?");
  await press(page, "Save");
  expect(await textOf(page, "#problem")).toContain("notifications/short.txt, line 1");

  await fill(page, { Template: "Re: " });
  await page.getByRole("button", { name: "description", exact: true }).click();
  await expect.poll(preview).toContain("Re: <b>Preview</b> me");
  await press(page, "Save");
  await ok(admin.patch("/products/WEB/mail-templates", { body: "short.txt" }));
  const mails = await during(() => ok(developer.post(`/bugs/${key}/comments`, { text: "Hello" })));
  expect(to(mails, "pat").text.trim()).toBe("Re: <b>Preview</b> me");
});

test("a stored release-note template stands in for a shipped file until it is deleted", async () => {
  const { key } = await file(customer, { summary: "Stored" });
  const [path, text] = ["/templates/relnotes/default.txt", '<repeat>\n* <tag name="id"/>\n</repeat>\n'];
  const notes = () => ok(admin.get(`/products/WEB/release-notes?q=id:${key}`));
  expect(await ok(admin.post(`${path}/preview`, { text }))).toEqual({ bug: key, text: `* ${key}\n`, html: false });
  await failure(developer.put(path, { text }), 403, "rightNeeded");
  await failure(admin.put("/templates/relnotes/..%2Fmessages.json", { text }), 400, "templateNameForm");
  await ok(admin.put(path, { text }));
  expect(await notes()).toBe(`* ${key}\n`);
  await ok(admin.delete(path));
  expect(await notes()).toContain("Release notes");
  await failure(admin.delete(path), 404, "noSuchStoredTemplate");
});
