import { beforeAll, describe, expect, test } from "vitest";
import { failure, ok, startTracker } from "./tracker.ts";

let site, admin, guest, customer, other, developer, manager, file;
beforeAll(async () => {
  ({ site, admin, guest, customer, other, developer, manager, file } = await startTracker());
});

const historyOf = async (person, bug) => (await ok(person.get(`/bugs/${bug.id}/history`))).items;

describe("filing", () => {
  test("a new bug gets a number, a key and the defaults, and is found by each", async () => {
    const { status, body } = await customer.post("/bugs", {
      product: "WEB",
      summary: " Crash ",
      description: "a\r\nb",
    });
    expect(status).toBe(201);
    expect(body).toMatchObject({
      ...{ id: 1, key: "WEB-1", revision: 1, summary: "Crash", description: "a\nb", reporter: "pat", open: true },
      ...{ status: "UNCONFIRMED", priority: "P3", component: "General", version: "unspecified", assignee: null },
    });
    for (const reference of ["1", "WEB-1", "web-1"]) expect((await ok(guest.get(`/bugs/${reference}`))).id).toBe(1);
  });

  test("people are given by login or by address", async () => {
    const bug = await file(developer, {
      assignee: "MIA@example.test",
      cc: ["pat", "olive@example.test"],
      priority: "p1",
    });
    expect(bug).toMatchObject({ assignee: "mia", cc: ["pat", "olive"], priority: "P1" });
  });

  test.each([
    [{ summary: "  " }, 400, "required", /summary is required/],
    [{ summary: "x".repeat(1001) }, 400, "tooLong", /1,000 characters/],
    [{ description: "x".repeat(200_001) }, 400, "tooLong", /200,000 characters/],
    [{ product: "NOPE" }, 404, "noSuchProduct", /NOPE/],
    [{ priority: "P9" }, 400, "noSuchValue", /P1, P2/],
    [{ asignee: "sam" }, 400, "noSuchField", /Did you mean “assignee”/],
    [{ assignee: "nobody" }, 400, "noSuchPerson", /nobody/],
    [{ assignee: { $ne: null } }, 400, "unknownInput", /assignee/],
    [{ deadline: "2027-02-30" }, 400, "notADate", /2027-02-30/],
    [{ url: "javascript:alert(1)" }, 400, "notAUrl", /https/],
    [{ reporter: "mia" }, 400, "computedField", /reporter/],
    [{ status: "RESOLVED" }, 400, "newBugIsOpen", /open/],
  ])("bad input %# is refused with its cause", async (given, status, code, words) => {
    const problem = await failure(developer.post("/bugs", { product: "WEB", summary: "s", ...given }), status, code);
    expect(problem.detail).toMatch(words);
  });

  test("a visitor and a guest cannot file", async () => {
    await failure(site.api().post("/bugs", { product: "WEB", summary: "s" }), 401, "signInNeeded");
    await failure(guest.post("/bugs", { product: "WEB", summary: "s" }), 403, "guestsOnlyRead");
  });

  test("repeating an Idempotency-Key makes one bug or comment, also at the same moment", async () => {
    const send = (path, body) => customer.post(path, body, { "Idempotency-Key": path });
    const bugs = await Promise.all([1, 2, 3].map(() => ok(send("/bugs", { product: "WEB", summary: "Once" }))));
    expect(new Set(bugs.map(({ id }) => id)).size).toBe(1);
    const path = `/bugs/${bugs[0].id}/comments`;
    const comments = await Promise.all([1, 2, 3].map(() => ok(send(path, { text: "Once" }))));
    expect(new Set(comments.map(({ id }) => id)).size).toBe(1);
    expect((await ok(customer.get(path))).items).toHaveLength(1);
    await failure(send(path, { text: "Another" }), 409, "idempotencyKeyReused");
  });
});

describe("editing", () => {
  test("the history has who, when, and the old and new value of each change", async () => {
    const bug = await file(customer);
    await ok(developer.patch(`/bugs/${bug.key}`, { assignee: "sam", status: "IN_PROGRESS", cc: { add: ["mia"] } }));
    const resolved = await ok(developer.patch(`/bugs/${bug.key}`, { status: "RESOLVED", comment: "Done" }));
    expect(resolved).toMatchObject({ revision: 3, open: false, resolution: "FIXED", closedAt: expect.any(String) });
    expect(await historyOf(customer, bug)).toMatchObject([
      { author: "pat", at: bug.createdAt, changes: [] },
      {
        author: "sam",
        changes: [
          { field: "status", from: "UNCONFIRMED", to: "IN_PROGRESS" },
          { field: "assignee", from: null, to: "sam" },
          { field: "cc", from: [], to: ["mia"] },
        ],
      },
      { at: resolved.updatedAt, comment: { text: "Done", number: 1 }, changes: [{ to: "RESOLVED" }, { to: "FIXED" }] },
    ]);
    const reopened = await ok(customer.patch(`/bugs/${bug.key}`, { status: "CONFIRMED" }));
    expect(reopened).toMatchObject({ open: true, resolution: null, closedAt: null });
  });

  test("every plain field can be set and cleared, and setting what is there changes nothing", async () => {
    const bug = await file(developer);
    const values = {
      ...{ url: "https://example.test/a", whiteboard: "[triage]", alias: "checkout", deadline: "2027-01-31" },
      ...{ estimatedHours: 2.5, spentHours: 1, qaContact: "mia", platform: "PC", os: "Linux" },
    };
    expect(await ok(developer.patch(`/bugs/${bug.id}`, values))).toMatchObject(values);
    expect((await ok(developer.patch("/bugs/Checkout", values))).revision).toBe(2);
    await failure(developer.post("/bugs", { product: "WEB", summary: "s", alias: "CHECKOUT" }), 409, "nameTaken");
    const cleared = Object.fromEntries(Object.keys(values).map((name) => [name, null]));
    expect(await ok(developer.patch(`/bugs/${bug.id}`, cleared))).toMatchObject(cleared);
  });

  test("the workflow refuses a way that it lacks, and an open bug has no resolution", async () => {
    const { id } = await file(developer);
    await failure(developer.patch(`/bugs/${id}`, { status: "VERIFIED" }), 403, "noSuchTransition");
    await failure(developer.patch(`/bugs/${id}`, { resolution: "FIXED" }), 400, "resolutionNeedsClosed");
    await failure(developer.patch(`/bugs/${id}`, { status: "RESOLVED", resolution: "DUPLICATE" }), 400, "required");
  });

  test("a moved bug gets a new key, and the old one still finds it", async () => {
    await ok(admin.post("/products", { key: "APP", name: "App" }));
    const bug = await file(developer);
    const moved = await ok(developer.patch(`/bugs/${bug.key}`, { product: "APP" }));
    expect(moved).toMatchObject({ id: bug.id, key: "APP-1", formerKeys: [bug.key], component: "General" });
    expect((await ok(customer.get(`/bugs/${bug.key}`))).key).toBe("APP-1");
    expect((await customer.page(`/bugs/${bug.key}`)).headers.get("location")).toBe("/bugs/APP-1");
  });
});

describe("mid-air collisions", () => {
  test("edits from one revision both land when they touch different fields, or add to one list", async () => {
    const { id, revision } = await file(developer);
    await ok(developer.patch(`/bugs/${id}`, { revision, priority: "P1", cc: { add: ["pat"] }, comment: "First" }));
    const second = await ok(
      manager.patch(`/bugs/${id}`, { revision, severity: "major", cc: { add: ["mia"] }, comment: "Second" }),
    );
    expect(second).toMatchObject({ priority: "P1", severity: "major", cc: ["pat", "mia"], commentCount: 2 });
  });

  test("the second edit of one field is a 409 that says what happened, and saves nothing", async () => {
    const { id, revision } = await file(developer);
    await ok(developer.patch(`/bugs/${id}`, { revision, priority: "P1" }));
    const late = { revision, priority: "P5", comment: "Mine" };
    expect(await failure(manager.patch(`/bugs/${id}`, late), 409, "midAirCollision")).toMatchObject({
      fields: ["priority"],
      revision: 2,
      meanwhile: [{ author: "sam", changes: [{ field: "priority", from: "P3", to: "P1" }] }],
    });
    expect(await ok(manager.get(`/bugs/${id}`))).toMatchObject({ priority: "P1", commentCount: 0 });
    await ok(manager.patch(`/bugs/${id}`, { revision, priority: "P1" }));
    expect((await ok(manager.patch(`/bugs/${id}`, { ...late, revision: 2 }))).priority).toBe("P5");
  });
});

describe("comments", () => {
  test("the longest comments, in the widest characters, are stored whole and paged by size", async () => {
    const { id } = await file(developer);
    const texts = ["語".repeat(200_000), "\u0001".repeat(199_999).concat("x"), "界".repeat(200_000)];
    for (const text of texts) await ok(developer.post(`/bugs/${id}/comments`, { text }));
    const first = await ok(developer.get(`/bugs/${id}/comments`));
    const second = await ok(developer.get(`/bugs/${id}/comments?cursor=${first.next}`));
    expect([...first.items, ...second.items].map(({ text }) => text)).toEqual(texts);
    expect(second.next).toBeNull();
  });

  test("an empty comment is refused", async () => {
    const { id } = await file(developer);
    await failure(developer.post(`/bugs/${id}/comments`, { text: " \n" }), 400, "required");
  });

  test("its author or a manager edits a comment, and the earlier texts are kept", async () => {
    const { id } = await file(developer);
    const comment = await ok(customer.post(`/bugs/${id}/comments`, { text: "one" }));
    const path = `/bugs/${id}/comments/${comment.id}`;
    await failure(developer.patch(path, { text: "theirs" }), 403, "notYourComment");
    await ok(customer.patch(path, { text: "two" }));
    expect(await ok(manager.patch(path, { text: "three" }))).toMatchObject({
      author: "pat",
      editedAt: expect.any(String),
    });
    expect((await ok(guest.get(`${path}/versions`))).items).toMatchObject([
      { author: "mia", text: "three" },
      { author: "pat", text: "two" },
      { author: "pat", text: "one" },
    ]);
  });

  test("a text that was replaced while private stays private when the comment is published", async () => {
    const { id } = await file(developer);
    const comment = await ok(developer.post(`/bugs/${id}/comments`, { text: "the secret", private: true }));
    const path = `/bugs/${id}/comments/${comment.id}`;
    expect(await ok(developer.patch(path, { text: "harmless", private: false }))).toMatchObject({ number: 1 });
    expect((await ok(customer.get(`${path}/versions`))).items.map(({ text }) => text)).toEqual(["harmless"]);
  });

  test("so does a text that was edited in while its comment was still public", async () => {
    const { id } = await file(developer);
    const comment = await ok(customer.post(`/bugs/${id}/comments`, { text: "It fails" }));
    const path = `/bugs/${id}/comments/${comment.id}`;
    await ok(customer.patch(path, { text: "It fails with my password" }));
    for (const edit of [{ private: true }, { text: "It fails at sign-in" }, { private: false }])
      await ok(manager.patch(path, edit));
    const textsFor = async (person) => (await ok(person.get(`${path}/versions`))).items.map(({ text }) => text);
    expect(await textsFor(guest)).toEqual(["It fails at sign-in", "It fails"]);
    expect(await textsFor(developer)).toContain("It fails with my password");
  });

  test("and one that is replaced and hidden in one edit", async () => {
    const { id } = await file(developer);
    const comment = await ok(customer.post(`/bugs/${id}/comments`, { text: "my password" }));
    const path = `/bugs/${id}/comments/${comment.id}`;
    for (const edit of [{ text: "harmless", private: true }, { private: false }]) await ok(manager.patch(path, edit));
    expect((await ok(guest.get(`${path}/versions`))).items.map(({ text }) => text)).toEqual(["harmless"]);
  });

  test("what a developer hid, its author still sees but cannot publish again", async () => {
    const { id } = await file(developer);
    const comment = await ok(customer.post(`/bugs/${id}/comments`, { text: "my password" }));
    const path = `/bugs/${id}/comments/${comment.id}`;
    await ok(developer.patch(path, { private: true }));
    await failure(customer.patch(path, { private: false }), 403, "cannotPublish");
    expect((await ok(customer.get(`/bugs/${id}/comments`))).items).toHaveLength(1);
    expect((await ok(other.get(`/bugs/${id}/comments`))).items).toEqual([]);
    expect((await ok(other.get(`/bugs/${id}`))).commentCount).toBe(0);
  });
});

describe("links", () => {
  test("a link shows at both ends, in both histories, and goes from both", async () => {
    const [a, b, c] = [await file(developer), await file(developer), await file(developer)];
    await ok(
      developer.patch(`/bugs/${a.id}`, { dependsOn: [b.key], related: [c.id], seeAlso: ["https://example.test/9"] }),
    );
    expect(await ok(guest.get(`/bugs/${b.id}`))).toMatchObject({ blocks: [a.id], linked: [{ key: a.key }] });
    expect((await ok(guest.get(`/bugs/${c.id}`))).related).toEqual([a.id]);
    expect((await historyOf(guest, b)).at(-1).changes).toEqual([{ field: "blocks", from: [], to: [a.id] }]);
    await ok(developer.patch(`/bugs/${b.id}`, { blocks: [] }));
    expect(await ok(guest.get(`/bugs/${a.id}`))).toMatchObject({ dependsOn: [], seeAlso: ["https://example.test/9"] });
  });

  test("dependencies make a tree and never a cycle", async () => {
    const c = await file(developer);
    const b = await file(developer, { dependsOn: [c.id] });
    const a = await file(developer, { dependsOn: [b.id, c.id] });
    await failure(developer.patch(`/bugs/${c.id}`, { dependsOn: [a.id] }), 400, "linkCycle");
    await failure(developer.patch(`/bugs/${a.id}`, { blocks: [c.id] }), 400, "linkCycle");
    await failure(developer.patch(`/bugs/${a.id}`, { blocks: [a.id] }), 400, "linkToItself");
    const both = { product: "WEB", summary: "s", dependsOn: [a.id], blocks: [c.id] };
    await failure(developer.post("/bugs", both), 400, "linkCycle");
    expect((await ok(guest.get(`/bugs/${a.id}/dependencies`))).dependsOn).toMatchObject([
      { id: b.id, depth: 1 },
      { id: c.id, depth: 2, repeated: false },
      { id: c.id, depth: 1, repeated: true },
    ]);
  });

  test("two links made at once cannot close a cycle between them", async () => {
    const [a, c] = [await file(developer), await file(developer)];
    const [b, d] = [await file(developer, { dependsOn: [c.id] }), await file(developer, { dependsOn: [a.id] })];
    const answers = await Promise.all([
      developer.patch(`/bugs/${a.id}`, { dependsOn: [b.id] }),
      developer.patch(`/bugs/${c.id}`, { dependsOn: [d.id] }),
    ]);
    expect(answers.map(({ status }) => status).sort()).toEqual([200, 400]);
  });

  test("a duplicate is resolved, and its reporter joins the original's CC only if they can see it", async () => {
    const [open, hidden] = [await file(developer), await file(developer, { private: true })];
    const [first, second] = [await file(customer), await file(customer)];
    expect(await ok(developer.patch(`/bugs/${first.id}`, { duplicateOf: open.key }))).toMatchObject({
      ...{ status: "RESOLVED", resolution: "DUPLICATE", duplicateOf: open.id },
    });
    await ok(developer.patch(`/bugs/${second.id}`, { duplicateOf: hidden.key }));
    expect((await ok(developer.get(`/bugs/${open.id}`))).cc).toEqual(["pat"]);
    expect((await ok(developer.get(`/bugs/${hidden.id}`))).cc).toEqual([]);
    expect((await ok(customer.get(`/bugs/${second.id}`))).duplicateOf).toBeNull();
    await failure(developer.patch(`/bugs/${open.id}`, { duplicateOf: first.id }), 400, "linkCycle");
  });

  test("replacing a list of links keeps those that the editor cannot see", async () => {
    const [hidden, own] = [await file(developer, { private: true }), await file(customer)];
    await ok(developer.patch(`/bugs/${own.id}`, { dependsOn: [hidden.id] }));
    await failure(customer.patch(`/bugs/${own.id}`, { related: [hidden.id] }), 400, "noSuchBug");
    await ok(customer.patch(`/bugs/${own.id}`, { dependsOn: [1] }));
    expect((await ok(developer.get(`/bugs/${own.id}`))).dependsOn).toEqual([hidden.id, 1]);
  });
});

describe("flags, votes and bulk edits", () => {
  test("the person asked may answer a flag, and a comment answers needinfo", async () => {
    const { id } = await file(developer, { flags: ["review?(olive)", "needinfo?(pat)"] });
    await failure(customer.patch(`/bugs/${id}`, { flags: { add: ["review+"] } }), 403, "noRuleAllows");
    expect((await ok(other.patch(`/bugs/${id}`, { flags: { add: ["review+"] } }))).flags).toEqual([
      "needinfo?(pat)",
      "review+",
    ]);
    await ok(customer.post(`/bugs/${id}/comments`, { text: "Here it is" }));
    expect((await ok(guest.get(`/bugs/${id}`))).flags).toEqual(["review+"]);
    await failure(developer.patch(`/bugs/${id}`, { flags: ["review"] }), 400, "flagForm");
  });

  test("where a product allows it, each person has one vote", async () => {
    const { id } = await file(developer);
    await failure(customer.put(`/bugs/${id}/vote`, {}), 403, "votingOff");
    await ok(admin.patch("/products/WEB", { voting: true }));
    await Promise.all([customer, customer, other].map((person) => ok(person.put(`/bugs/${id}/vote`, {}))));
    await failure(guest.put(`/bugs/${id}/vote`, {}), 403, "guestsOnlyRead");
    expect((await ok(guest.get(`/bugs/${id}`))).votes).toBe(2);
    expect(await ok(customer.put(`/bugs/${id}/vote`, { voted: false }))).toEqual({ voted: false, votes: 1 });
  });

  test("a manager's bulk edit gives a result for each bug", async () => {
    const [resolved, verified, open] = [await file(developer), await file(developer), await file(developer)];
    for (const { id } of [resolved, verified]) await ok(developer.patch(`/bugs/${id}`, { status: "RESOLVED" }));
    await ok(developer.patch(`/bugs/${verified.id}`, { status: "VERIFIED" }));
    const request = { bugs: [resolved.key, verified.id, open.key, "WEB-9999"], edit: { status: "VERIFIED" } };
    await failure(developer.patch("/bugs", request), 403, "managersOnly");
    expect((await ok(manager.patch("/bugs", request))).items).toMatchObject([
      { key: resolved.key, outcome: "changed" },
      { key: verified.key, outcome: "unchanged" },
      { key: open.key, outcome: "failed", problem: { code: "noSuchTransition" } },
      { key: null, outcome: "failed", problem: { status: 404 } },
    ]);
  });
});
