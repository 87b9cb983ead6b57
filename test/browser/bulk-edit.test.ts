import { beforeAll, describe, expect, test } from "vitest";
import { ok, startTracker } from "../tracker/tracker.ts";
import { fill, press, startBrowsing, textOf } from "./browsing.ts";
import { MODES } from "./files.ts";

let site, admin, developer, manager, file, visit;
beforeAll(async () => {
  ({ site, admin, developer, manager, file } = await startTracker());
  visit = await startBrowsing(site);
});

const read = ({ id }) => ok(manager.get(`/bugs/${id}`));

describe.each(MODES)("%s", (mode, options) => {
  let page;
  beforeAll(async () => {
    page = await visit(manager, options);
  });

  async function openTwo() {
    const bugs = [await file(developer), await file(developer)];
    await page.goto(`${site.url}/bugs/bulk?bug=${bugs[0].key}&bug=${bugs[1].key}`);
    return bugs;
  }

  test.each([
    ["Assignee", "smm", "sam"],
    ["CC", "pat, olvie", "pat, olive"],
    ["Depends on", "WEB-9999", ""],
  ])("a typo in %s is refused once, on the form, which then works", async (label, typo, right) => {
    const bugs = await openTwo();
    await fill(page, { [label]: typo, Priority: "P1", Private: "Yes", Comment: "Triaged", "Private comment": true });
    await press(page, "Change 2 bugs");
    expect(await textOf(page, "#problem")).toContain(typo.replace("pat, ", ""));
    expect(await page.getByLabel(label, { exact: true }).inputValue()).toBe(typo);
    for (const bug of bugs) expect((await read(bug)).revision).toBe(bug.revision);

    await fill(page, { [label]: right });
    await press(page, "Change 2 bugs");
    for (const bug of bugs) {
      expect(await read(bug)).toMatchObject({ priority: "P1", private: true });
      expect((await ok(manager.get(`/bugs/${bug.id}/comments`))).items).toMatchObject([{ private: true }]);
    }
  });

  test("the results lead back to the form with the bugs that failed, and reloading them does nothing", async () => {
    const [done, fresh] = await openTwo();
    await ok(developer.patch(`/bugs/${done.id}`, { status: "RESOLVED" }));
    await fill(page, { Status: "VERIFIED", CC: "pat", Comment: "Checked" });
    await press(page, "Change 2 bugs");
    await ok(developer.patch(`/bugs/${fresh.id}`, { status: "RESOLVED" }));
    await page.reload();
    expect(await textOf(page)).toContain("1 changed, 0 already so, 1 refused");
    expect((await read(fresh)).status).toBe("RESOLVED");

    await press(page, "Back to the form with the refused bug");
    await press(page, "Change 1 bug");
    for (const bug of [done, fresh]) {
      expect(await read(bug)).toMatchObject({ status: "VERIFIED", cc: ["pat"], commentCount: 1 });
    }
  });

  test.each([
    [{ Assignee: "sam", "What to do with Assignee": "Clear" }, "Assignee has a value and is also to be cleared"],
    [{ "What to do with CC": "Remove" }, "Say what to remove from CC"],
    [{ "Private comment": true }, "there is no comment"],
    [{ Resolution: "WONTFIX" }, "Set a closed status with it. Edit 2 bugs"],
  ])("%j is not passed over", async (inputs, words) => {
    const bugs = await openTwo();
    await fill(page, { ...inputs, Priority: "P1" });
    await press(page, "Change 2 bugs");
    expect(await textOf(page)).toContain(words);
    for (const bug of bugs) expect((await read(bug)).priority).toBe("P3");
  });

  test("a bug to which a dependent field does not apply is refused", async () => {
    const name = `model${mode.length}`;
    const shownWhen = { field: "severity", values: ["blocker"] };
    await ok(admin.post("/fields", { name, label: name, type: "text", shownWhen }));
    const [blocker, usual] = await openTwo();
    await ok(developer.patch(`/bugs/${blocker.id}`, { severity: "blocker" }));
    await fill(page, { [name]: "X1" });
    await press(page, "Change 2 bugs");
    expect(await textOf(page, "tbody")).toMatch(
      new RegExp(`${blocker.key} It is broken Changed ${usual.key} It is broken Refused ${name} does not apply`),
    );
  });

  test("a value for a field that has been renamed meanwhile is refused", async () => {
    const name = `build${mode.length}`;
    await ok(admin.post("/fields", { name, label: name, type: "text" }));
    await openTwo();
    await fill(page, { [name]: "77", Priority: "P1" });
    await ok(admin.patch(`/fields/${name}`, { name: `${name}x` }));
    await press(page, "Change 2 bugs");
    expect(await textOf(page, "#problem")).toContain("“77” cannot be saved");
  });
});
