import { rmSync } from "node:fs";
import { timesFor } from "@lacewing/templating";
import { beforeAll, describe, expect, test } from "vitest";
import { startSite } from "../harness/index.ts";
import { header, loginOf, loginsOf, mailWatcher, ok, putTemplate, tagLines, to } from "./mail-steps.ts";

let site, admin, during, sam, dana, cleo, wes;

beforeAll(async () => {
  site = await startSite({ basePath: "/tracker", env: { LACEWING_LANGUAGES: "en,de" } });
  admin = site.admin;
  sam = await site.person("sam", "customer", { name: "Sam Sample" });
  dana = await site.person("dana", "developer", { name: "Dana Demo" });
  await site.person("dev", "developer");
  cleo = await site.person("cleo");
  wes = await site.person("wes");
  await ok(admin.post("/products", { key: "WEB", name: "Website" }));
  during = await mailWatcher(site);
});

const file = (more = {}, author = sam) => ok(author.post("/bugs", { product: "WEB", summary: "It fails", ...more }));
const edit = (bug, changes, editor = dana) => ok(editor.patch(`/bugs/${bug.key}`, changes));
const comment = (bug, text, more, author = dana) => ok(author.post(`/bugs/${bug.key}/comments`, { text, ...more }));
const attach = (bug, query) =>
  ok(dana.post(`/bugs/${bug.key}/attachments?${query}`, "12345", { "content-type": "text/plain" }));

/** A product whose mail has this body. */
async function productWith(key, body, name = `${key}.txt`) {
  await ok(admin.post("/products", { key, name: `The ${key}` }));
  const path = putTemplate(site, `notifications/${name}`, body);
  await ok(admin.patch(`/products/${key}/mail-templates`, { body: name }));
  return path;
}

describe("recipients", () => {
  test("one edit is one mail to all on the bug, mentioned, asked or just removed, but not its author", async () => {
    const [qa] = [await site.person("qa", "developer"), await site.person("asked", "developer")];
    const bug = await file({ cc: ["cleo", "dana"] });
    await edit(bug, { assignee: "dev", qaContact: qa.login });
    const mails = await during(() =>
      edit(bug, { priority: "P1", cc: { remove: ["cleo"] }, flags: ["review?(asked)"], comment: "See, @wes" }),
    );
    expect(mails.map((mail) => `${loginOf(mail)} ${header(mail, "X-Lacewing-Reason")}`).sort()).toEqual([
      "asked asked",
      "cleo removed",
      "dev assignee",
      "qa qaContact",
      "sam reporter",
      "wes mentioned",
    ]);
    const { text, html } = to(mails, "sam");
    for (const part of ["Priority: P3 → P1", "CC: removed cleo", "Comment:\nSee, @wes", "Dana Demo"])
      expect(text).toContain(part);
    expect(html).toContain(`href="${site.url}/bugs/${bug.key}"`);
  });

  test("a disabled or invited person gets no mail about a bug", async () => {
    await site.person("gone");
    await ok(admin.post("/users", { login: "newcomer", email: "newcomer@example.test" }));
    const bug = await file({ cc: ["gone", "newcomer"] });
    await ok(admin.patch("/users/gone", { disabled: true }));
    expect(loginsOf(await during(() => comment(bug, "Hello")))).toEqual(["sam"]);
  });

  test.each([
    ["product", { product: "WEB" }],
    ["component", { product: "web", component: "general" }],
    ["person", { person: "sam" }],
  ])("watching a %s brings its mail, but never of a hidden bug, until it ends", async (kind, given) => {
    const watch = await ok(wes.post("/watches", given));
    expect((await ok(wes.get("/watches"))).items).toEqual([{ ...watch, kind }]);
    const mails = await during(() => Promise.all([file({ summary: "Open" }), file({ private: true })]));
    expect(mails.map((mail) => [loginOf(mail), mail.subject.slice(-4), header(mail, "X-Lacewing-Reason")])).toEqual([
      ["wes", "Open", `watch-${kind}`],
    ]);
    expect((await cleo.delete(`/watches/${watch.id}`)).status).toBe(404);
    await ok(wes.delete(`/watches/${watch.id}`));
    expect(await during(() => file())).toEqual([]);
  });

  test("a bug can be watched and muted, and a watch on a bug that was hidden since shows nothing of it", async () => {
    const bug = await file();
    await ok(wes.put(`/bugs/${bug.key}/watch`));
    await ok(sam.put(`/bugs/${bug.key}/watch`, { state: "muted" }));
    expect(loginsOf(await during(() => comment(bug, "Hello @sam")))).toEqual(["wes"]);
    await ok(sam.put(`/bugs/${bug.key}/watch`, { state: "none" }));
    expect(loginsOf(await during(() => edit(bug, { private: true })))).toEqual(["sam"]);
    expect((await ok(wes.get("/watches"))).items).toEqual([]);
    expect((await wes.put(`/bugs/${bug.key}/watch`)).status).toBe(404);
  });

  test.each([
    [{}, "Name either a product"],
    [{ person: "nobody" }, "Nobody has the login"],
    [{ person: "wes" }, "Name someone else"],
    [{ product: "NONE" }, "There is no product"],
    [{ product: "WEB", component: "Other" }, "It can be: General"],
  ])("watching %j is refused", async (given, reason) => {
    expect((await wes.post("/watches", given)).body.detail).toContain(reason);
  });

  test("a bulk edit is one mail for each person, with the bugs that they may see", async () => {
    const bugs = [await file({ cc: ["cleo"] }), await file(), await file(), await file({ private: true }, cleo)];
    const watch = await ok(sam.post("/watches", { product: "WEB" }));
    const change = { bugs: bugs.map(({ key }) => key), edit: { priority: "P1" } };
    const mails = await during(() => ok(admin.patch("/bugs", change)));
    await ok(sam.delete(`/watches/${watch.id}`));
    expect(mails.map((mail) => `${loginOf(mail)}: ${mail.subject}`).sort()).toEqual([
      "cleo: admin changed 2 bugs",
      "sam: admin changed 3 bugs",
    ]);
    expect(to(mails, "sam").text.match(/^WEB-\d+/gm)).toEqual(change.bugs.slice(0, 3));
    expect(to(mails, "sam").text).toContain("Priority: P3 → P1");
  });

  test("an invitation holds a link that works", async () => {
    const [mail] = await during(() => ok(admin.post("/users", { login: "ivy", email: "ivy@example.test" })));
    expect([loginOf(mail), mail.subject]).toEqual(["ivy", "Your invitation to Lacewing"]);
    const [, code] = /\/tracker\/invitation\?code=(\S+)/.exec(mail.text);
    await ok(site.api().post("/invitations", { code, password: "a new password" }));
  });
});

describe("headers", () => {
  test("every mail of a bug, the first too, has the thread's id and the headers to filter on", async () => {
    let bug;
    const [first, second] = await during(async () => {
      bug = await file({ cc: ["cleo"] });
      await edit(bug, { priority: "P2" }, admin).then(() => comment(bug, "More", {}, sam));
    }).then((mails) => mails.filter((mail) => loginOf(mail) === "cleo"));
    expect(first.references).toMatch(new RegExp(`^<bug-${bug.id}\\.\\w+@localhost>$`));
    expect(second.references).toBe(first.references);
    expect(second.messageId).not.toBe(first.messageId);
    expect(first.subject).toBe(`[${bug.key}] It fails`);
    expect(Object.fromEntries(second.headers)).toMatchObject({
      "auto-submitted": "auto-generated",
      "content-type": { value: "multipart/alternative" },
      list: { unsubscribe: { url: `${site.url}/unsubscribe?bug=${bug.key}` } },
      "x-lacewing-bug": bug.key,
      "x-lacewing-product": "WEB",
      "x-lacewing-component": "General",
      "x-lacewing-priority": "P2",
      "x-lacewing-type": "changed",
      "x-lacewing-who": "admin",
      "x-lacewing-changed": "priority",
    });
    expect(header(first, "X-Lacewing-Type")).toBe("new");
  });

  test("a subject is one line of at most 65 whole characters, whatever the bug holds", async () => {
    await ok(admin.post("/products", { key: "SUBJ", name: "Subjects" }));
    putTemplate(site, "notifications/subject.html", '<tag name="module"/>\r\n<tag name="detail"/>\r\n');
    await ok(admin.patch("/products/SUBJ/mail-templates", { subject: "subject.html" }));
    const texts = ["a<b\nBcc: other@example.test", "=?utf-8?q?a=0D=0Ab?=", `${"x".repeat(55)}🇳🇴🇳🇴`];
    const mails = await during(async () => {
      for (const description of texts) await file({ product: "SUBJ", cc: ["cleo"], description });
    });
    expect(mails.map(({ subject }) => subject)).toEqual([
      "Subjects a<b Bcc: other@example.test",
      "Subjects =?utf-8?q?a=0D=0Ab?=",
      `Subjects ${"x".repeat(55)}🇳🇴`,
    ]);
    expect(mails.map((mail) => [mail.recipients, mail.bcc])).toEqual(texts.map(() => [[cleo.email], undefined]));
  });
});

describe("templates", () => {
  test("each action has its words", async () => {
    await productWith("ACT", '<tag name="action"/>');
    const actions = (mails) => mails.map((mail) => `${loginOf(mail)}: ${mail.text.trim()}`).sort();
    let bug;
    const filed = await during(async () => {
      bug = await file({ product: "ACT", assignee: "dev", cc: ["cleo"] }, dana);
    });
    expect(actions(filed)).toEqual(["cleo: created", "dev: (new) has been assigned to you"]);
    expect(actions(await during(() => edit(bug, { assignee: "admin" })))).toEqual([
      "admin: has been assigned to you",
      "cleo: has been re-assigned",
      "dev: has been re-assigned",
    ]);
    expect(actions(await during(() => comment(bug, "Hello")))).toEqual(["admin: updated", "cleo: updated"]);
  });

  test("every tag has its text, in the recipient's time zone", async () => {
    await ok(admin.post("/fields", { name: "customer", type: "text" }));
    const zoe = await site.person("zoe");
    await ok(zoe.patch("/me", { timeZone: "Asia/Tokyo" }));
    const other = await file();
    const old = await file({ description: "The details", cc: ["zoe", "cleo"], fields: { customer: "Acme" } });
    const tags = [
      ...["id", "status", "priority", "assignee", "creator", "updated", "notifications", "privacy", "description"],
      ...["detail", "resolution", "previousDetails", "linkedBugs", "customer", "system", "module", "updateDate"],
      ...[
        "updateUser",
        "updateUserName",
        "updateDescription",
        "viewBugLink",
        "mailReason",
        "unsubscribeLink",
        "settingsLink",
      ],
    ];
    const lists = [
      ["Id", "Date", "ContentType", "Size", "Description", "Name", "Link"].map((end) => `fileAttachment${end}`),
      ["Date", "User", "UserName", "Description"].map((end) => `comment${end}`),
      ["Date", "User", "UserName", "Description"].map((end) => `audit${end}`),
      ["Field", "From", "To", "Outcome", "Description"].map((end) => `change${end}`),
      ["Label", "Text"].map((end) => `newComment${end}`),
    ];
    const repeats = lists.map(
      (names) => `<repeat>\n${names.map((name) => `<tag name="${name}"/>`).join("|")}\n</repeat>\n`,
    );
    await productWith("TAGS", tagLines(tags) + repeats.join(""));
    const attachment = await attach(old, "filename=log.txt&description=The+log");
    const bug = await edit(old, { product: "TAGS", assignee: "dev", related: [other.key] });
    const mails = await during(() => edit(bug, { priority: "P1", comment: "The last word" }));

    const { items } = await ok(zoe.get(`/bugs/${bug.key}/history`));
    const [filed, attached, moved, last] = items.map(({ at }) => timesFor("en", "Asia/Tokyo").dateTime(at));
    expect(last).toContain("GMT+9");
    expect(to(mails, "zoe").text).toBe(`id=TAGS-1
status=UNCONFIRMED
priority=P1
assignee=dev
creator=sam
updated=${last}
notifications=zoe, cleo
privacy=public
description=It fails
detail=The details
resolution=The last word
previousDetails=Website ${old.key}
linkedBugs=Website ${other.key}
customer=Acme
system=Lacewing
module=The TAGS
updateDate=${last}
updateUser=dana
updateUserName=Dana Demo
updateDescription=Priority: P3 → P1
Comment: The last word
viewBugLink=${site.url}/bugs/TAGS-1
mailReason=You get this because you are on the CC list.
unsubscribeLink=${site.url}/unsubscribe?bug=TAGS-1
settingsLink=${site.url}/settings/mail
${attachment.id}|${timesFor("en", "Asia/Tokyo").dateTime(attachment.createdAt)}|text/plain|5|The log|log.txt|${site.url}/attachments/${attachment.id}
${last}|dana|Dana Demo|The last word
${filed}|sam|Sam Sample|Bug filed
${attached}|dana|Dana Demo|Attachment: added log.txt
${moved}|dana|Dana Demo|Product: Website → The TAGS
Assignee: None → dev
Component: General → General
Version: unspecified → unspecified
Related: added ${other.key}
${last}|dana|Dana Demo|Priority: P3 → P1
Comment: The last word
Priority|P3|P1|P3 → P1|Priority: P3 → P1
Comment|The last word
`);
  });

  test("nothing private reaches an outsider through any tag", async () => {
    const repeat = (name) => `<repeat>\n<tag name="${name}"/>\n</repeat>\n`;
    const lists = [
      "commentDescription",
      "auditDescription",
      "fileAttachmentName",
      "changeDescription",
      "newCommentText",
    ];
    await productWith(
      "PRIV",
      tagLines(["detail", "resolution", "linkedBugs", "updateDescription"]) + lists.map(repeat).join(""),
    );
    const hidden = await file({ private: true }, dana);
    const bug = await file({ product: "PRIV", description: "SECRET description", cc: ["dev"] });
    const { description } = await ok(dana.get(`/bugs/${bug.key}/whole`));
    await edit(bug, { cc: { add: ["cleo"] } });

    const unseen = await during(async () => {
      await ok(dana.patch(`/bugs/${bug.key}/comments/${description.id}`, { private: true }));
      await comment(bug, "SECRET for @wes", { private: true });
      await attach(bug, "filename=SECRET.txt&private=true");
      await edit(bug, { related: [hidden.key] });
    });
    expect(loginsOf(unseen)).toEqual(["dev", "dev", "dev"]);

    const mails = await during(() =>
      edit(bug, { priority: "P1", comment: { text: "SECRET too, @wes", private: true } }),
    );
    expect(loginsOf(mails)).toEqual(["cleo", "dev", "sam"]);
    expect(to(mails, "cleo").text).toContain("updateDescription=Priority: P3 → P1\n");
    expect(to(mails, "cleo").text).not.toMatch(/SECRET|WEB-|Private/);
    expect(to(mails, "dev").text).toContain(
      `detail=SECRET description\nresolution=SECRET too, @wes\nlinkedBugs=Website ${hidden.key}`,
    );
  });

  test("a faulty or missing template gives way to the default, and the admin page says why", async () => {
    const path = await productWith("BAD", 'Hello\n<tag name="asignee"/>');
    const bug = await file({ product: "BAD" });
    const next = async () => to(await during(() => comment(bug, "Hello")), "sam").text;
    const page = async () => (await admin.page("/admin/mail/templates")).body;
    expect(await next()).toContain("Bug BAD-1 updated");
    expect(await page()).toContain(
      "notifications/BAD.txt, line 2: there is no tag “asignee”. Did you mean “assignee”?",
    );

    putTemplate(site, "notifications/BAD.txt", Buffer.from("\ufeffCafé <tag name='id' />\r\n", "utf16le"));
    expect(await next()).toBe("Café BAD-1\n");
    rmSync(path);
    expect(await next()).toContain("Bug BAD-1 updated");
    expect(await page()).toContain("The default is used. notifications/BAD.txt is missing.");
    expect((await admin.patch("/products/BAD/mail-templates", { body: "../messages.json" })).status).toBe(400);
    expect((await dana.patch("/products/BAD/mail-templates", { body: null })).status).toBe(403);
  });

  test("a body in HTML escapes its values and has text beside it", async () => {
    await productWith("HTML", '<p>About <b><tag name="description"/></b></p>', "rich.html");
    const [mail] = await during(() => file({ product: "HTML", summary: "<script> & co", cc: ["cleo"] }));
    expect(mail.html.trim()).toBe("<p>About <b>&lt;script&gt; &amp; co</b></p>");
    expect(mail.raw).toContain("Content-Type: text/plain");
    expect(mail.text.trim()).toBe("About <script> & co");
  });

  test("the shipped templates speak each recipient's language, with the site's terms", async () => {
    putTemplate(
      site,
      "messages.json",
      JSON.stringify({ "mail.action.created": "angelegt", "mail.mute": "{Bug} stummschalten" }),
      "de",
    );
    putTemplate(site, "global/variables.json", JSON.stringify({ bug: "Vorgang" }), "de");
    await ok((await site.person("grete")).patch("/me", { language: "de" }));
    const mails = await during(() => file({ cc: ["grete", "cleo"] }));
    expect(to(mails, "grete").text).toMatch(/^Vorgang WEB-\d+ angelegt\n[\s\S]*Vorgang stummschalten: /);
    expect(to(mails, "cleo").text).toMatch(/^Bug WEB-\d+ created\n/);
  });
});
