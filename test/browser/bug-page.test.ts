import { serviceNames } from "@lacewing/contracts";
import { beforeAll, describe, expect, test } from "vitest";
import { ok, startTracker } from "../tracker/tracker.ts";
import { fill, follow, press, startBrowsing, textOf } from "./browsing.ts";

let site, admin, customer, developer, manager, file, visit, page;
beforeAll(async () => {
  ({ site, admin, customer, developer, manager, file } = await startTracker({ services: serviceNames }));
  visit = await startBrowsing(site);
  page = await visit(developer);
});

async function open(given, on = page) {
  const bug = await file(developer, given);
  await on.goto(`${site.url}/bugs/${bug.key}`);
  return bug;
}
const read = (bug) => ok(developer.get(`/bugs/${bug.id}`));
const edit = (label) => page.getByLabel(`Edit ${label}`, { exact: true }).click();

describe("a mid-air collision", () => {
  async function collide() {
    const bug = await open();
    await fill(page, { Priority: "P5", Severity: "minor", Comment: "For insiders", "Private comment": true });
    await ok(manager.patch(`/bugs/${bug.id}`, { priority: "P1", whiteboard: "theirs", comment: "This is urgent" }));
    await press(page, "Comment");
    expect(await page.title()).toMatch(/^Mid-air collision detected!/);
    expect(await textOf(page)).toMatch(/This is urgent Priority P3 → P1.*Your changes Priority → P5/);
    expect((await read(bug)).priority).toBe("P1");
    return bug;
  }
  async function expectSaved(bug) {
    expect(await read(bug)).toMatchObject({ priority: "P5", severity: "minor", whiteboard: "theirs" });
    expect((await ok(developer.get(`/bugs/${bug.id}/comments`))).items[1]).toMatchObject({
      text: "For insiders",
      private: true,
    });
  }

  test("overwriting saves all that was typed, and keeps the other's unrelated change", async () => {
    const bug = await collide();
    await press(page, "Overwrite with my changes");
    await expectSaved(bug);
  });

  test("going back shows the form with all that was typed, ready to send", async () => {
    const bug = await collide();
    await press(page, "Go back and review");
    expect(await page.inputValue("#f-priority")).toBe("P5");
    expect((await read(bug)).priority).toBe("P1");
    await press(page, "Comment");
    await expectSaved(bug);
  });

  test("there is none when the other changed another field or added to the same list", async () => {
    const bug = await open();
    await edit("CC");
    await fill(page, { CC: "pat", Severity: "minor" });
    await ok(manager.patch(`/bugs/${bug.id}`, { priority: "P1", cc: ["mia"] }));
    await press(page, "Save changes");
    expect(await read(bug)).toMatchObject({ priority: "P1", severity: "minor", cc: ["mia", "pat"] });
  });
});

test("a refused edit names its cause and loses nothing", async () => {
  const bug = await open();
  await edit("Assignee");
  await fill(page, { Assignee: "nobody-here", Priority: "P1", Comment: "Kept" });
  await press(page, "Comment");
  expect(await textOf(page, "[role=alert]")).toContain("nobody-here");
  await fill(page, { Assignee: "mia" });
  await press(page, "Comment");
  expect(await read(bug)).toMatchObject({ assignee: "mia", priority: "P1", commentCount: 1 });
});

test("the summary, links, flags and a duplicate are edited in place", async () => {
  const [original, bug] = [await file(developer, { summary: "The original" }), await open()];
  await edit("Summary");
  await page.getByText("More fields").click();
  await edit("Depends on");
  await edit("Flags");
  await fill(page, { Summary: "Renamed", "Depends on": original.key, "Add a flag": "review", "Whom to ask": "sam" });
  await press(page, "Save changes");
  expect(await textOf(page)).toContain("You are asked for: review");
  await press(page, "+ Yes");

  expect(await page.getByLabel("Resolution", { exact: true }).isVisible()).toBe(false);
  await fill(page, { Status: "RESOLVED", Resolution: "DUPLICATE", "Duplicate of": original.key });
  await press(page, "Save changes");
  expect(await read(bug)).toMatchObject({
    summary: "Renamed",
    dependsOn: [original.id],
    flags: ["review+"],
    duplicateOf: original.id,
  });
  await press(page, "Reopen");
  expect(await read(bug)).toMatchObject({ status: "CONFIRMED", resolution: null, duplicateOf: null });
  await follow(page, "Dependency tree");
  expect(await textOf(page)).toContain(`${original.key} The original`);
});

test("a comment is previewed, edited, and shows its versions", async () => {
  await open();
  await fill(page, { Comment: "**Bold**, see WEB-1" });
  await page.getByRole("button", { name: "Preview" }).click();
  expect(await page.locator(".preview strong").innerText()).toBe("Bold");
  expect(await page.locator(".preview a").getAttribute("href")).toBe("/bugs/WEB-1");
  await press(page, "Comment");
  await follow(page, "Edit", page.locator(".timeline"));
  await fill(page, { Text: "Second thoughts" });
  await press(page, "Save");
  await follow(page, "edited");
  expect(await textOf(page)).toMatch(/Versions.*Second thoughts.*\*\*Bold\*\*/);
});

test("files are dropped or pasted, an image has a preview, and uploaded markup does not run", async () => {
  const bug = await open();
  await page.evaluate(async () => {
    const picture = await new Promise((resolve) => document.createElement("canvas").toBlob(resolve));
    const [dropped, pasted] = [new DataTransfer(), new DataTransfer()];
    dropped.items.add(new File(["<script>localStorage.ran = 1</script>"], "page.html", { type: "text/html" }));
    pasted.items.add(new File([picture], "screen.png", { type: "image/png" }));
    document.body.dispatchEvent(new DragEvent("drop", { dataTransfer: dropped, bubbles: true, cancelable: true }));
    document.body.dispatchEvent(
      new ClipboardEvent("paste", { clipboardData: pasted, bubbles: true, cancelable: true }),
    );
  });
  await press(page, "Attach");
  const [markup] = (await ok(developer.get(`/bugs/${bug.id}/attachments`))).items;
  await follow(page, "screen.png");
  expect(await page.locator("img.picture").evaluate((image) => image.naturalWidth)).toBe(300);
  await fill(page, { Obsolete: true });
  await press(page, "Save");
  expect(await textOf(page, ".tag")).toBe("Obsolete");

  await expect(page.goto(`${site.url}/attachments/${markup.id}/content`)).rejects.toThrow(/Download is starting/);
  expect(await page.evaluate(() => localStorage.ran)).toBeUndefined();
});

test("a field that depends on another appears with its value, and a time is typed in the person's zone", async () => {
  await ok(admin.post("/products", { key: "APP", name: "App", voting: true }));
  const addField = (given) => ok(admin.post("/fields", { products: ["APP"], ...given }));
  await addField({ name: "phone", label: "On a phone", type: "boolean" });
  await addField({
    name: "model",
    label: "Model",
    type: "text",
    required: true,
    shownWhen: { field: "phone", values: [true] },
  });
  await addField({ name: "seen", label: "Seen at", type: "dateTime" });
  await ok(customer.patch("/me", { timeZone: "Europe/Berlin" }));
  const own = await visit(customer);
  await follow(own, "New bug");
  await Promise.all([own.waitForEvent("load"), own.locator("main").getByRole("link", { name: "App" }).click()]);

  expect(await own.getByLabel("Model").isVisible()).toBe(false);
  await fill(own, { Summary: "Crash", "On a phone": true, "Seen at": "2027-07-01T12:00" });
  await press(own, "File bug");
  expect(await textOf(own, "[role=alert]")).toBe("Model is required.");
  await fill(own, { Model: "X1" });
  await press(own, "File bug");
  await press(own, "Vote");
  expect(await ok(customer.get("/bugs/APP-1"))).toMatchObject({
    votes: 1,
    fields: { phone: true, model: "X1", seen: "2027-07-01T10:00:00.000Z" },
  });
});

test("a manager edits the bugs ticked in a list, and gets a result for each", async () => {
  const [done, fresh] = [
    await file(developer, { summary: "bulky one" }),
    await file(developer, { summary: "bulky two" }),
  ];
  await ok(developer.patch(`/bugs/${done.id}`, { status: "RESOLVED" }));
  const own = await visit(manager);
  await own.goto(`${site.url}/bugs?q=bulky`);
  for (const { key } of [done, fresh]) await own.check(`[name=bug][value="${key}"]`);
  await Promise.all([
    own.waitForURL(/\/bugs\/bulk/),
    own.locator('form[action$="/bugs/bulk"] button, [formaction$="/bugs/bulk"]').first().click(),
  ]);
  await fill(own, { Status: "VERIFIED", CC: "pat", Private: "Yes" });
  await press(own, "Change 2 bugs");
  expect(await textOf(own)).toMatch(
    /1 changed.*bulky two Refused The workflow has no way from UNCONFIRMED to VERIFIED.*bulky one Changed/,
  );
  expect(await read(done)).toMatchObject({
    status: "VERIFIED",
    resolution: "FIXED",
    cc: ["pat"],
    private: true,
    priority: "P3",
  });
});
