import { afterEach, beforeAll, describe, expect, test } from "vitest";
import { failure, ok, startTracker } from "./tracker.ts";

let site, admin, guest, customer, other, developer, manager, file;
beforeAll(async () => {
  ({ site, admin, guest, customer, other, developer, manager, file } = await startTracker());
  await ok(admin.post("/fields/milestone/values", { product: "WEB", name: "1.0" }));
});

/** Adds rules at the top, in this order, for one test. */
const added = [];
async function addRules(...rules) {
  for (const rule of rules.toReversed()) added.push(await ok(admin.post("/rules", rule)));
}
afterEach(async () => {
  for (const { id } of added.splice(0)) await ok(admin.delete(`/rules/${id}`));
});

const edit = (person, bug, values) => person.patch(`/bugs/${bug.id}`, values);
const comment = (person, bug) => person.post(`/bugs/${bug.id}/comments`, { text: "A word" });

describe("the default rules", () => {
  test("a customer may comment and join the CC of another's bug, and no more; a guest only reads", async () => {
    const bug = await file(customer);
    await ok(comment(other, bug));
    await ok(edit(other, bug, { cc: { add: ["olive"] } }));
    await failure(edit(other, bug, { cc: { add: ["mia"] } }), 403, "noRuleAllows");
    await failure(edit(other, bug, { summary: "Mine now" }), 403, "noRuleAllows");
    await failure(comment(guest, bug), 403, "guestsOnlyRead");
    expect((await ok(other.get(`/bugs/${bug.id}`))).can).toMatchObject({ fields: [], statuses: [], comment: true });
  });

  test.each([
    { assignee: "sam" },
    { qaContact: "sam" },
    { milestone: "1.0" },
    { priority: "P1" },
    { status: "CONFIRMED" },
    { status: "IN_PROGRESS" },
  ])("the reporter may not set %j, when filing or later, and the refusal names the rule", async (values) => {
    const { detail } = await failure(edit(customer, await file(customer), values), 403, "ruleDenies");
    expect(detail).toMatch(/the rule “The reporter may not/);
    await failure(customer.post("/bugs", { product: "WEB", summary: "s", ...values }), 403, "ruleDenies");
  });

  test("the reporter may change the rest, but cannot confirm by way of resolving", async () => {
    const bug = await file(customer);
    await ok(edit(customer, bug, { summary: "Better", severity: "major", status: "RESOLVED", resolution: "INVALID" }));
    await failure(edit(customer, bug, { status: "CONFIRMED" }), 403, "ruleDenies");
    const { can } = await ok(edit(customer, bug, { status: "UNCONFIRMED" }));
    expect(can.statuses.map(({ name }) => name)).toEqual(["RESOLVED"]);
    expect(can.fields).toContain("severity");
    expect(can.fields).not.toContain("priority");
  });

  test.each(["assignee", "qaContact"])("a customer who is the %s may change anything", async (relation) => {
    const bug = await file(developer, { [relation]: "olive" });
    await ok(edit(other, bug, { priority: "P1", milestone: "1.0", status: "CONFIRMED" }));
  });

  test("forms offer only what the person may do", async () => {
    const bug = await file(customer);
    const inputsOf = async (person, path) => (await person.page(path)).body.match(/(?<=name="was\.)\w+/g) ?? [];
    expect(await inputsOf(developer, `/bugs/${bug.key}`)).toEqual(expect.arrayContaining(["priority", "assignee"]));
    expect(await inputsOf(other, `/bugs/${bug.key}`)).toEqual([]);
    for (const path of [`/bugs/${bug.key}`, "/bugs/new?product=WEB"]) {
      expect(await inputsOf(customer, path)).toContain("severity");
      expect(await inputsOf(customer, path)).not.toContain("priority");
    }
  });
});

describe("a site's own rules", () => {
  test("only the bug's QA contact may set VERIFIED, also once it is renamed", async () => {
    const verifying = { fields: ["status"], to: ["VERIFIED"] };
    await addRules(
      { name: "QA verifies", effect: "allow", ...verifying, relations: ["qaContact"] },
      { name: "Only QA verifies", effect: "deny", ...verifying },
    );
    const bug = await file(developer, { qaContact: "olive" });
    await ok(edit(developer, bug, { status: "RESOLVED" }));
    expect((await failure(edit(manager, bug, { status: "VERIFIED" }), 403, "ruleDenies")).detail).toContain(
      "Only QA verifies",
    );
    const offered = (await ok(manager.get(`/bugs/${bug.id}`))).can.statuses.map(({ name }) => name);
    expect(offered).toContain("CONFIRMED");
    expect(offered).not.toContain("VERIFIED");

    await ok(admin.patch("/fields/status/values/VERIFIED", { name: "APPROVED" }));
    await failure(edit(manager, bug, { status: "APPROVED" }), 403, "ruleDenies");
    expect((await ok(admin.get("/rules"))).items[0].to).toEqual(["APPROVED"]);
    expect((await ok(edit(other, bug, { status: "VERIFIED" }))).status).toBe("APPROVED");
  });

  test("only the group quality_assurance may change the QA contact", async () => {
    await ok(admin.post("/groups", { name: "quality_assurance" }));
    await ok(admin.put("/groups/quality_assurance/members/olive"));
    await addRules(
      { name: "QA picks", effect: "allow", fields: ["qaContact"], groups: ["quality_assurance"] },
      { name: "Only QA picks", effect: "deny", fields: ["qaContact"] },
    );
    const bug = await file(developer);
    await failure(edit(developer, bug, { qaContact: "sam" }), 403, "ruleDenies");
    await failure(manager.post("/bugs", { product: "WEB", summary: "s", qaContact: "sam" }), 403, "ruleDenies");
    await ok(edit(other, bug, { qaContact: "sam" }));
    await failure(admin.delete("/groups/quality_assurance"), 409, "groupInUse");
  });

  test("people at @example.com may change the priority only while it is P1", async () => {
    const partner = await site.person("partner", "developer", { email: "Partner@Example.com" });
    const lookalike = await site.person("lookalike", "developer", { email: "x@example.com.test" });
    const theirs = { fields: ["priority"], emailPattern: "@example.com" };
    await addRules(
      { name: "From P1", effect: "allow", ...theirs, from: ["P1"] },
      { name: "Not otherwise", effect: "deny", ...theirs },
    );
    const bug = await file(developer, { priority: "P1" });
    await ok(edit(partner, bug, { priority: "P2" }));
    await failure(edit(partner, bug, { priority: "P1" }), 403, "ruleDenies");
    expect((await ok(partner.get(`/bugs/${bug.id}`))).can.fields).not.toContain("priority");
    await ok(edit(lookalike, bug, { priority: "P4" }));
  });

  test("nobody may comment", async () => {
    await addRules({ name: "Silence", effect: "deny", fields: ["comment"] });
    const bug = await file(customer);
    for (const person of [customer, developer, manager]) await failure(comment(person, bug), 403, "ruleDenies");
    await failure(edit(manager, bug, { priority: "P1", comment: "Beside a change" }), 403, "ruleDenies");
    expect(await ok(manager.page(`/bugs/${bug.key}`))).not.toContain('name="comment"');
  });

  test("a rule can be for one product and one role, and its place decides", async () => {
    await ok(admin.post("/products", { key: "APP", name: "App" }));
    await addRules({ name: "Frozen", effect: "deny", fields: ["severity"], products: ["APP"], roles: ["developer"] });
    const [web, app] = [await file(developer), await file(developer, { product: "APP" })];
    await ok(edit(developer, web, { severity: "minor" }));
    await ok(edit(manager, app, { severity: "minor" }));
    await failure(edit(developer, app, { severity: "major" }), 403, "ruleDenies");
    await ok(admin.patch(`/rules/${added[0].id}`, { position: 99 }));
    await ok(edit(developer, app, { severity: "major" }));
  });

  test("a rule on the outcome also holds for marking a duplicate", async () => {
    await addRules({ name: "Nobody resolves", effect: "deny", fields: ["status"], to: ["RESOLVED"] });
    await failure(edit(developer, await file(developer), { duplicateOf: 1 }), 403, "ruleDenies");
  });

  test("a rule with a value that its field lacks is refused, and only administrators have rules", async () => {
    const rule = { name: "x", effect: "deny", fields: ["priority"], to: ["P9"] };
    await failure(admin.post("/rules", rule), 400, "notAValueOf");
    await failure(admin.post("/rules", { ...rule, fields: [] }), 400, "valuesNeedField");
    await failure(manager.get("/rules"), 403, "administratorsOnly");
  });

  test("the explanation says whether a person may make a change, and why, without making it", async () => {
    const [bug, hidden] = [await file(customer), await file(developer, { private: true })];
    const ask = (person, field, to, about = bug) =>
      ok(admin.post("/rules/explain", { person, bug: about.key, field, to }));
    expect(await ask("sam", "priority", "P1")).toMatchObject({ allowed: true, rules: [{ id: "developers" }] });
    expect(await ask("pat", "priority", "P1")).toMatchObject({ allowed: false, rules: [{ id: "reporter-planning" }] });
    expect(await ask("pat", "severity")).toMatchObject({ allowed: true, rules: [{ id: "reporter" }] });
    expect(await ask("olive", "summary", "x")).toMatchObject({ allowed: false, problem: { code: "noRuleAllows" } });
    expect(await ask("sam", "status", "APPROVED")).toMatchObject({
      allowed: false,
      problem: { code: "noSuchTransition" },
    });
    expect(await ask("gus", "comment")).toMatchObject({ allowed: false, problem: { code: "guestsOnlyRead" } });
    expect(await ask("pat", "comment", undefined, hidden)).toMatchObject({ allowed: false, reason: "hidden" });
    expect((await ok(admin.get(`/bugs/${bug.id}`))).revision).toBe(1);
  });

  test("the reporter has no special rights, and can still file", async () => {
    await ok(admin.delete("/rules/reporter"));
    const bug = await file(customer, { severity: "major" });
    await failure(edit(customer, bug, { summary: "Changed" }), 403, "noRuleAllows");
    await ok(comment(customer, bug));
  });
});
