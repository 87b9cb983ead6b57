import { beforeAll, describe, expect, test } from "vitest";
import { ok } from "../tracker/tracker.ts";
import { fill, press, textOf } from "./browsing.ts";
import { startBugForms, withAndWithoutScripts } from "./bug-form.ts";

let site, admin, developer, file, open;
beforeAll(async () => {
  ({ site, admin, developer, file, open } = await startBugForms());
});

const REVIEW = "Go back and review";
const OVERWRITE = "Overwrite with my changes";
const expectCollision = async (page) => expect(await page.title()).toMatch(/^Mid-air/);

describe.each(withAndWithoutScripts)("%s", (_, scripts) => {
  test.each(["WONTFIX", "DUPLICATE"])(
    "a status that %s has put out of reach stays picked, and saves nothing",
    async (resolution) => {
      const duplicateOf = resolution === "DUPLICATE" ? (await file(developer)).id : null;
      const { page, read, meanwhile } = await open(scripts);
      await fill(page, { Status: "IN_PROGRESS", Comment: "On it" });
      await meanwhile({ status: "RESOLVED", resolution, duplicateOf });
      await press(page, "Comment");
      await press(page, REVIEW);
      expect(await page.inputValue("#f-status")).toBe("IN_PROGRESS");
      expect(await textOf(page, "[data-field=status]")).toContain("no way from RESOLVED to IN_PROGRESS");
      await press(page, "Comment");
      expect(await textOf(page, "[role=alert]")).toContain("no way from RESOLVED to IN_PROGRESS");
      await fill(page, { Status: "RESOLVED" });
      await press(page, "Comment");
      expect(await read()).toMatchObject({ status: "RESOLVED", resolution, duplicateOf, commentCount: 1 });
    },
  );

  test("after review the original value is a change, and a list has both people's changes", async () => {
    const { page, read, meanwhile, edit } = await open(scripts, { cc: ["gus", "olive"] });
    await edit("cc");
    await fill(page, { Priority: "P5", CC: "olive, pat" });
    await meanwhile({ priority: "P1", cc: { add: ["mia"], remove: ["olive"] } });
    await press(page, "Save changes");
    await press(page, REVIEW);
    expect(await page.inputValue("#f-cc")).toBe("mia, pat");
    expect(await textOf(page, "[data-field=priority]")).toContain("changed this meanwhile to: P1");
    await fill(page, { Priority: "P3" });
    await press(page, "Save changes");
    expect(await read()).toMatchObject({ priority: "P3", cc: ["mia", "pat"] });
  });

  test.each([
    ["Resolve", { status: "RESOLVED", resolution: "WONTFIX" }, { status: "RESOLVED", resolution: "FIXED" }],
    ["Resolve", { status: "IN_PROGRESS" }, { status: "RESOLVED", resolution: "FIXED" }],
    ["Assign to me", { assignee: "mia" }, { assignee: "sam" }],
    ["Add me to CC", { priority: "P1" }, { cc: ["sam"] }],
    ["+ Yes", { priority: "P1" }, { flags: ["review+"] }],
  ])("“%s” is remembered through a collision with %j", async (button, theirs, mine) => {
    const { page, read, meanwhile } = await open(scripts, { flags: ["review?(sam)"] });
    await fill(page, { Priority: "P5" });
    await meanwhile(theirs);
    await press(page, button);
    await press(page, REVIEW);
    await press(page, "Save changes");
    expect(await read()).toMatchObject(mine);
  });

  test("a further edit collides again, wherever it falls", async () => {
    const { page, read, meanwhile } = await open(scripts);
    await fill(page, { Priority: "P5" });
    await meanwhile({ priority: "P1" });
    await press(page, "Save changes");
    await meanwhile({ priority: "P2" });
    await press(page, OVERWRITE);
    await expectCollision(page);
    await meanwhile({ priority: "P4" });
    await press(page, REVIEW);
    await press(page, "Save changes");
    await expectCollision(page);
    await meanwhile({ severity: "major" });
    await press(page, REVIEW);
    await fill(page, { Severity: "minor" });
    await press(page, "Save changes");
    expect(await read()).toMatchObject({ priority: "P5", severity: "minor" });
  });

  test("a pick that was retired stays with the reason, and one that was renamed goes by its new name", async () => {
    const [retired, renamed] = [`odd ${scripts}`, `Plan ${scripts}`];
    await ok(admin.post("/fields/severity/values", { name: retired }));
    await ok(admin.post("/fields/priority/values", { name: renamed }));
    const { page } = await open(scripts);
    await fill(page, { Severity: retired, Priority: renamed });
    await ok(admin.patch(`/fields/severity/values/${retired}`, { retired: true }));
    await ok(admin.patch(`/fields/priority/values/${renamed}`, { name: `${renamed} B` }));
    await press(page, "Save changes");
    expect(await page.inputValue("#f-severity")).toBe(retired);
    expect(await textOf(page, "[data-field=severity]")).toContain("is retired");
    expect(await page.inputValue("#f-priority")).toBe(`${renamed} B`);
  });

  test("a resolution for a bug that was reopened meanwhile is shown, and refused", async () => {
    const bug = await ok(developer.patch(`/bugs/${(await file(developer)).id}`, { status: "RESOLVED" }));
    const { page, read, meanwhile } = await open(scripts, bug);
    await fill(page, { Resolution: "WONTFIX" });
    await meanwhile({ status: "CONFIRMED" });
    await press(page, "Save changes");
    await press(page, REVIEW);
    await press(page, "Save changes");
    expect(await textOf(page, "[role=alert]")).toContain("has no resolution");
    await fill(page, { Resolution: "None", Comment: "Fine" });
    await press(page, "Comment");
    expect(await read()).toMatchObject({ status: "CONFIRMED", resolution: null, commentCount: 1 });
  });

  test.each(["back", "reload"])("going %s, then a comment, undoes nobody's change", async (way) => {
    const { page, read, meanwhile, edit } = await open(scripts, { whiteboard: "first" });
    await edit("cc");
    await fill(page, { Priority: "P2", CC: "pat" });
    await press(page, "Save changes");
    const theirs = { priority: "P1", severity: "major", whiteboard: "theirs", private: true, cc: [] };
    await meanwhile({ ...theirs, status: "RESOLVED" });
    if (way === "back") await page.goBack();
    else await page.reload();
    await fill(page, { Comment: "Just a word" });
    await press(page, "Comment");
    expect(await read()).toMatchObject({ ...theirs, status: "RESOLVED", commentCount: 1 });
  });
});

test("a page that comes back from the browser's cache after it was sent is read again", async () => {
  const { page, read, meanwhile, edit } = await open(true);
  await edit("cc");
  await fill(page, { CC: "pat" });
  // An answer without content leaves the page as it was sent, which is how the cache keeps it.
  const keepPage = async (route) => route.fulfill({ response: await route.fetch({ maxRedirects: 0 }), status: 204 });
  await page.route(page.url(), keepPage, { times: 1 });
  await page.getByRole("button", { name: "Save changes" }).click({ noWaitAfter: true });
  await expect.poll(async () => (await read()).cc).toEqual(["pat"]);
  await meanwhile({ cc: [] });
  await Promise.all([
    page.waitForEvent("load"),
    page.evaluate(() => dispatchEvent(new PageTransitionEvent("pageshow", { persisted: true }))),
  ]);
  await fill(page, { Comment: "Just a word" });
  await press(page, "Comment");
  expect(await read()).toMatchObject({ cc: [], commentCount: 1 });
});

describe("after a live update", () => {
  async function openLive(given) {
    const opened = await open(true, given, { live: true });
    let count = 0;
    async function meanwhile(edit) {
      const comment = `News number ${++count}`;
      await opened.meanwhile({ ...edit, comment });
      await opened.page.getByText(comment).waitFor();
    }
    return { ...opened, meanwhile };
  }

  test("changing what was shown is no collision, beside an older change too", async () => {
    const { page, read, meanwhile } = await openLive();
    await fill(page, { Severity: "minor" });
    await meanwhile({ priority: "P1", assignee: "mia", status: "IN_PROGRESS" });
    await fill(page, { Priority: "P3" });
    await press(page, "Resolve");
    expect(await read()).toMatchObject({ priority: "P3", severity: "minor", status: "RESOLVED", assignee: "mia" });
  });

  test("a field that changed under the person's own change collides, and no other does", async () => {
    const { page, meanwhile } = await openLive();
    await fill(page, { Priority: "P5" });
    await meanwhile({ priority: "P1", severity: "major" });
    await meanwhile({ whiteboard: "later" });
    expect(await page.inputValue("#f-priority")).toBe("P5");
    expect(await textOf(page, "[data-field=priority]")).toContain("changed this meanwhile to: P1");
    await fill(page, { Severity: "minor" });
    await press(page, "Save changes");
    expect(await textOf(page, "form.card")).toMatch(/^Priority → P5 Go back/);
  });

  test("the whole page is current, and what is typed or chosen stays", async () => {
    await ok(admin.post("/products", { key: "APP", name: "The app" }));
    await ok(admin.post("/fields/component/values", { product: "APP", name: "Sync", isDefault: true }));
    const original = await file(developer, { summary: "The original" });
    const { page, read, meanwhile, edit } = await openLive();
    await page.setInputFiles("input[type=file]", { name: "log.txt", mimeType: "text/plain", buffer: Buffer.from("x") });
    await edit("cc");
    await page.locator("#f-cc").pressSequentially("pat, ");
    await meanwhile({ product: "APP", duplicateOf: original.id, summary: "Moved on" });
    await page.keyboard.type("olive");

    expect(await page.title()).toMatch(/^APP-1 Moved on/);
    expect(page.url()).toBe(`${site.url}/bugs/APP-1`);
    expect(await textOf(page, ".bug-head")).toMatch(/^The app APP-1.*Moved on.*RESOLVED · DUPLICATE/);
    expect(await textOf(page, "[data-field=duplicateOf]")).toContain("The original");
    expect(await page.locator("#f-component option").allTextContents()).toContain("Sync");
    expect(await page.getByRole("button", { name: "Resolve" }).count()).toBe(0);
    expect(await page.locator("input[type=file]").evaluate(({ files }) => files[0].name)).toBe("log.txt");
    await press(page, "Reopen");
    expect(await read()).toMatchObject({ status: "CONFIRMED", cc: ["pat", "olive"] });
  });

  test("what was typed into an input that has gone is there to copy", async () => {
    await ok(admin.post("/products", { key: "OLD", name: "Archive" }));
    const { page, meanwhile, edit } = await openLive({ product: "OLD" });
    await edit("whiteboard");
    await fill(page, { Whiteboard: "my note", Comment: "My comment" });
    await ok(admin.patch("/products/OLD", { readOnly: true }));
    await meanwhile({});
    expect(await page.inputValue(".unsaved textarea")).toBe("my note");
    expect(await page.inputValue("#comment")).toBe("My comment");
  });
});
