// Each box of Settings → Mail, against each way in which its kind of change comes about.
import { Readable } from "node:stream";
import { changeKinds, mailRelations, ops } from "@lacewing/contracts";
import { beforeAll, describe, expect, test } from "vitest";
import { openForm } from "../tracker/forms.ts";
import { ok, startTracker } from "../tracker/tracker.ts";
import { header, loginOf, loginsOf, mailWatcher, to } from "./mail-steps.ts";

let site, admin, customer, developer, manager, file, during;
/** By login, such as `cc-status`: someone who has ticked that one box. */
const people = {};

beforeAll(async () => {
  const env = { LACEWING_MAIL_IN_ADDRESS: "bugs@example.test", LACEWING_MAIL_IN_SERVER: "mx.example.test" };
  const services = ["auth", "bugs", "notifications", "gateway"];
  ({ site, admin, customer, developer, manager, file } = await startTracker({ services, env }));
  const none = Object.fromEntries(mailRelations.map((relation) => [relation, []]));
  for (const kind of changeKinds) {
    await Promise.all(
      mailRelations.map(async (relation) => {
        const person = await site.person(`${relation.toLowerCase()}-${kind}`, "developer");
        await ok(person.patch("/me/mail", { wanted: { ...none, [relation]: [kind] }, ownChanges: true }));
        people[person.login] = person;
      }),
    );
    await ok(people[`watcher-${kind}`].post("/watches", { person: `reporter-${kind}` }));
  }
  await ok(admin.post("/products", { key: "OWN", name: "Owned" }));
  during = await mailWatcher(site);
});

const attach = (key, query = "") =>
  ok(admin.post(`/bugs/${key}/attachments?filename=a.txt${query}`, "text", { "content-type": "text/plain" }));
const told = (mails) => mails.map((mail) => `${loginOf(mail)}: ${header(mail, "X-Lacewing-Reason")}`).sort();

test("a filing is also each change that it contains", async () => {
  const filings = {
    plain: { given: () => ({ description: "It is", status: "CONFIRMED", priority: "P1" }), kinds: [], to: [] },
    assigned: { given: (kind) => ({ assignee: `assignee-${kind}` }), kinds: ["people"], to: ["assignee"] },
    tested: { given: (kind) => ({ qaContact: `qacontact-${kind}` }), kinds: ["people"], to: ["qacontact"] },
    copied: { given: (kind) => ({ cc: [`cc-${kind}`] }), kinds: ["cc"], to: ["cc"] },
    flagged: { given: (kind) => ({ flags: [`review?(asked-${kind})`] }), kinds: ["other"], to: ["asked"] },
    mentioning: { given: (kind) => ({ description: `See, @mentioned-${kind}` }), kinds: [], to: ["mentioned"] },
  };
  const expected = ["mentioning mentioned-comment"];
  const mails = await during(async () => {
    for (const [summary, { given, kinds, to: relations }] of Object.entries(filings)) {
      await Promise.all(changeKinds.map((kind) => file(people[`reporter-${kind}`], { summary, ...given(kind) })));
      for (const relation of ["reporter", "watcher", ...relations])
        expected.push(...["created", ...kinds].map((kind) => `${summary} ${relation}-${kind}`));
    }
  });
  expect(mails.map((mail) => `${mail.subject.split(" ")[1]} ${loginOf(mail)}`).sort()).toEqual(expected.sort());
});

test("an edit is one mail to each who has ticked any part of it", async () => {
  const patch = (changes) => (key, kind) => ok(admin.patch(`/bugs/${key}`, changes(kind)));
  // By the header X-Lacewing-Changed.
  const edits = {
    status: { make: patch(() => ({ status: "CONFIRMED" })), kinds: ["status"] },
    priority: { make: patch(() => ({ priority: "P1" })), kinds: ["other"] },
    attachment: { make: (key) => attach(key), kinds: ["attachment"] },
    comment: { make: patch((kind) => ({ comment: `@mentioned-${kind}` })), kinds: ["comment"], also: ["mentioned"] },
    cc: { make: patch((kind) => ({ cc: { remove: [`removed-${kind}`] } })), kinds: ["cc"], also: ["removed"] },
    "status severity comment": {
      make: patch((kind) => ({ status: "IN_PROGRESS", severity: "major", comment: `@mentioned-${kind}` })),
      kinds: ["status", "other", "comment"],
      also: ["mentioned"],
    },
    assignee: { make: patch(() => ({ assignee: "admin" })), kinds: ["people"], except: "assignee" },
  };
  const keys = {};
  const mails = await during(() =>
    Promise.all(
      changeKinds.map(async (kind) => {
        const { key } = await file(people[`reporter-${kind}`], {
          assignee: `assignee-${kind}`,
          qaContact: `qacontact-${kind}`,
          cc: [`cc-${kind}`, `removed-${kind}`],
          flags: [`review?(asked-${kind})`],
        });
        keys[kind] = key;
        for (const { make } of Object.values(edits)) await make(key, kind);
      }),
    ),
  );
  const onBug = ["assignee", "qacontact", "reporter", "cc", "watcher", "asked"];
  const expected = Object.entries(edits).flatMap(([changed, { kinds, also = [], except }]) =>
    [...onBug, ...also]
      .filter((relation) => relation !== except)
      .flatMap((relation) => kinds.map((kind) => `${changed}: ${relation}-${kind}`)),
  );
  const ofEdits = mails.filter((mail) => header(mail, "X-Lacewing-Type") === "changed");
  expect(ofEdits.map((mail) => `${header(mail, "X-Lacewing-Changed")}: ${loginOf(mail)}`).sort()).toEqual(
    expected.sort(),
  );

  const bulk = { bugs: Object.values(keys), edit: { status: "CONFIRMED", qaContact: "removed-people" } };
  const staying = ["asked", "cc", "reporter", "watcher"].flatMap((each) => [`${each}-people`, `${each}-status`]);
  expect(loginsOf(await during(() => ok(admin.patch("/bugs", bulk))))).toEqual(staying);
});

test("a component's people hear of a bug however it reaches them", async () => {
  const defaults = { defaultAssignee: "assignee-people", defaultQaContact: "qacontact-people", defaultCc: ["cc-cc"] };
  const { id } = (await ok(admin.get("/fields/component/values?product=OWN"))).items[0];
  await ok(admin.patch(`/fields/component/values/${id}`, defaults));
  const description = "For @mentioned-comment";
  const given = (summary) => ({ product: "OWN", summary, description });
  const message = [
    "Authentication-Results: mx.example.test; dkim=pass header.d=example.test",
    ...["From: sam@example.test", "To: bugs+own@example.test", "Subject: mail", "Message-ID: <1@example.test>"],
    ...["", description],
  ].join("\r\n");
  const ways = {
    api: () => file(developer, given("api")),
    page: async () => (await openForm(developer, "/bugs/new?product=OWN", "/bugs/new")).save(given("page")),
    bugzilla: async () => {
      const { key } = await ok(developer.post("/keys", { name: "script" }));
      const answer = await fetch(`${site.url}/rest/bug`, {
        method: "POST",
        headers: { "x-bugzilla-api-key": key, "content-type": "application/json" },
        body: JSON.stringify({ ...given("bugzilla"), component: "General", version: "unspecified" }),
      });
      expect(await answer.json()).toHaveProperty("id");
    },
    mail: () =>
      site.operator.client.upload(ops.receiveMail, {}, Readable.from([Buffer.from(message)]), site.operator.token),
    move: async () => {
      const { key } = await file(developer, { summary: "move" });
      await ok(developer.patch(`/bugs/${key}`, { product: "OWN", comment: description }));
    },
  };
  const mails = await during(() => Promise.all(Object.values(ways).map((way) => way())));
  const logins = ["assignee-people", "cc-cc", "mentioned-comment", "qacontact-people"];
  expect(mails.map((mail) => `${mail.subject.split(" ")[1]} ${loginOf(mail)}`).sort()).toEqual(
    Object.keys(ways)
      .flatMap((way) => logins.map((login) => `${way} ${login}`))
      .sort(),
  );
});

test("a request on an attachment is mailed when it is made and when it ends, unless the file is hidden", async () => {
  const { key } = await file(admin);
  const open = await attach(key);
  const hidden = await attach(key, "&private=true");
  const ask = ({ id }, flags) => ok(admin.patch(`/attachments/${id}`, { flags }));
  const requests = ["review?(asked-other)", "needinfo?(asked-attachment)"];
  expect(told(await during(() => ask(open, requests)))).toEqual(["asked-attachment: asked", "asked-other: asked"]);
  const mails = await during(async () => {
    await ask(open, requests.slice(1));
    await ask(hidden, ["review?(pat)"]);
  });
  expect(told(mails)).toEqual(["asked-other: asked"]);
});

describe("a mention that is added later", () => {
  async function commented(comment) {
    let path;
    await during(async () => {
      const { key } = await file(admin, { cc: ["olive"] });
      path = `/bugs/${key}/comments/${(await ok(developer.post(`/bugs/${key}/comments`, comment))).id}`;
    });
    return (changes, editor = developer) => ok(editor.patch(path, changes));
  }

  test("is mailed once, from its editor, and to nobody else", async () => {
    const correct = await commented({ text: "Hello @pat" });
    const mails = await during(async () => {
      await correct({ text: "Hello @pat, @mentioned-comment and @mentioned-status" }, manager);
      await correct({ text: "Hello" });
      await correct({ text: "Hello again, @pat and @mentioned-comment" });
    });
    expect(told(mails)).toEqual(["mentioned-comment: mentioned"]);
    expect(header(mails[0], "X-Lacewing-Who")).toBe("mia");
  });

  test("in a description is mailed too, but not of a hidden or muted bug", async () => {
    let bugs;
    await during(async () => {
      bugs = [await file(developer), await file(developer, { private: true }), await file(developer)];
    });
    await ok(customer.put(`/bugs/${bugs[2].key}/watch`, { state: "muted" }));
    const mails = await during(async () => {
      for (const { key } of bugs) await ok(developer.patch(`/bugs/${key}`, { description: "Ask @pat" }));
    });
    expect(mails.map((mail) => `${loginOf(mail)} ${header(mail, "X-Lacewing-Bug")}`)).toEqual([`pat ${bugs[0].key}`]);
    expect(to(mails, "pat").text).toMatch(/updated.*Description:\nAsk @pat/s);
  });

  test("is in a digest once, also when the digest has its comment", async () => {
    const dana = await site.person("dana");
    const { key } = await file(developer);
    await during(() => ok(developer.patch(`/bugs/${key}`, { cc: ["dana"] })));
    await ok(dana.patch("/me/mail", { digest: true, digestHour: (new Date().getUTCHours() + 12) % 24 }));
    const { id } = await ok(developer.post(`/bugs/${key}/comments`, { text: "Look" }));
    await ok(developer.patch(`/bugs/${key}/comments/${id}`, { text: "Look, @dana" }));
    await ok(developer.patch(`/bugs/${key}`, { description: "For @dana and @olive" }));
    await ok(developer.post(`/bugs/${key}/comments`, { text: "The last, @olive" }));
    await site.mail.waitFor(({ text }) => text.includes("The last, @olive"));
    await ok(dana.patch("/me/mail", { digest: false }));
    const { text } = await site.mail.waitFor((mail) => header(mail, "X-Lacewing-Type") === "digest");
    expect(text.match(/^.*@dana.*/gm)).toEqual(["Comment: Look, @dana", "Description: For @dana and @olive"]);
  });

  test("in a private comment reaches an outsider when it is made public, and an insider before", async () => {
    const correct = await commented({ text: "Hush", private: true });
    expect(told(await during(() => correct({ text: "Hush, @pat and @mia" })))).toEqual(["mia: mentioned"]);
    const mails = await during(async () => {
      await correct({ private: false });
      await site.mail.waitFor(({ recipients, text }) => recipients.includes(customer.email) && text.includes("Hush"));
      for (const isPrivate of [true, false]) await correct({ private: isPrivate });
    });
    expect(told(mails)).toEqual(["pat: mentioned"]);
  });
});

test("mail goes to those whom the page shows as mentioned, and to one who is named by address", async () => {
  const description =
    "_thanks @pat_ and @olive@example.test\n\n    @sam\n\n> @mia said\n\nhttps://example.test/?u=@gus";
  let bug;
  const mails = await during(async () => {
    bug = await file(admin, { description });
  });
  expect(told(mails)).toEqual(["olive: mentioned", "pat: mentioned"]);
  expect((await ok(developer.page(`/bugs/${bug.key}`))).match(/(?<=class="mention"[^>]*>)[^<]*/g)).toEqual(["@pat"]);
});

test("a new bug's mail shows its people and flags, and says first that one is asked", async () => {
  const given = { assignee: "assignee-people", qaContact: "mia", cc: ["sam"], flags: ["review?(sam)"] };
  const { text, html } = to(await during(() => file(admin, given)), "sam");
  expect(text).toMatch(/Assignee: assignee-people\n.*: mia\n +CC: sam\n +Flags: review\?\(sam\)\n/);
  expect(text).toContain("a flag asks you");
  expect(html).toContain("review?(sam)");
});
