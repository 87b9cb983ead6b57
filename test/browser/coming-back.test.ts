// What the browser's Back, a reload and a live update do to input that is not saved.
import { beforeAll, describe, expect, test } from "vitest";
import { ok } from "../tracker/tracker.ts";
import { fill, press, textOf } from "./browsing.ts";
import { startBugForms, withAndWithoutScripts } from "./bug-form.ts";

let site, admin, open;
beforeAll(async () => {
  ({ site, admin, open } = await startBugForms());
  await ok(admin.post("/products", { key: "APP", name: "App" }));
  await ok(admin.post("/groups", { name: "staff" }));
  for (const login of ["sam", "mia"]) await ok(admin.put(`/groups/staff/members/${login}`));
  await ok(admin.post("/fields", { name: "client", type: "choice", values: ["phone", "desk"] }));
  await ok(admin.post("/fields", { name: "model", type: "text", shownWhen: { field: "client", values: ["phone"] } }));
  await ok(admin.post("/fields", { name: "notes", type: "longText", products: ["WEB"] }));
});

async function tick(page, selector) {
  const box = page.locator(selector);
  await box.evaluate((input) => {
    for (const details of document.querySelectorAll("details")) details.open ||= details.contains(input);
  });
  await box.check();
}

async function restrict(page) {
  await tick(page, "[name=private]");
  await tick(page, "[name=groups]");
}

const ticksOf = (page) => Promise.all(["private", "groups"].map((name) => page.isChecked(`[name=${name}]`)));

describe.each(withAndWithoutScripts)("%s", (_, scripts) => {
  test("Back brings a new bug's restrictions back with its description", async () => {
    const { page } = await open(scripts);
    await page.goto(`${site.url}/bugs/new?product=WEB`);
    await fill(page, { Summary: "A hole", Description: "How to get in" });
    await restrict(page);
    await press(page, "File bug");
    await page.goBack();
    await expect.poll(() => page.inputValue("#description")).toBe("How to get in");
    expect(await ticksOf(page)).toEqual([true, true]);
  });

  test("Back from a collision brings a bug's restrictions back with the comment", async () => {
    const { page, read, meanwhile } = await open(scripts);
    await fill(page, { Priority: "P1", Comment: "How to get in" });
    await restrict(page);
    await meanwhile({ priority: "P2" });
    await press(page, "Comment");
    expect(await page.title()).toMatch(/^Mid-air/);
    await page.goBack();
    await expect.poll(() => page.inputValue("#comment")).toBe("How to get in");
    await press(page, "Comment");
    expect(await read()).toMatchObject({ private: true, groups: ["staff"], priority: "P2", commentCount: 1 });
  });

  test("Back does not open up a bug that was made private again", async () => {
    const { page, read, meanwhile } = await open(scripts, { private: true });
    await page.uncheck("[name=private]");
    await press(page, "Save changes");
    await meanwhile({ private: true });
    await page.goBack();
    await fill(page, { Comment: "One more thing" });
    await press(page, "Comment");
    expect(await read()).toMatchObject({ private: true, commentCount: 1 });
  });

  test("the collision page says when overwriting cannot work", async () => {
    const { page, meanwhile } = await open(scripts);
    await fill(page, { Status: "IN_PROGRESS" });
    await meanwhile({ status: "RESOLVED" });
    await press(page, "Save changes");
    expect(await textOf(page)).toContain("no way from RESOLVED to IN_PROGRESS");
  });
});

test("a draft comes back from a reload with the bug's restrictions", async () => {
  const { page } = await open(true);
  await fill(page, { Comment: "How to get in" });
  await restrict(page);
  await page.reload();
  expect([await page.inputValue("#comment"), ...(await ticksOf(page))]).toEqual(["How to get in", true, true]);
  expect(await page.isVisible("[name=private]")).toBe(true);
});

test("Back does not bring back a comment that was saved", async () => {
  const { page, read } = await open(true);
  await fill(page, { Comment: "Once" });
  await press(page, "Comment");
  await page.goBack();
  await fill(page, { Priority: "P1" });
  await press(page, "Save changes");
  expect(await read()).toMatchObject({ priority: "P1", commentCount: 1 });
});

test("a change collides when a live update has hidden its field", async () => {
  const { page, edit, meanwhile } = await open(true, { client: "phone" }, { live: true });
  await edit("model");
  await page.fill("[name='fields.model']", "Acme 7");
  await meanwhile({ client: "desk" });
  await expect.poll(() => page.inputValue("[name='fields.client']")).toBe("desk");
  expect(await page.isVisible("[name='fields.model']")).toBe(true);
  await press(page, "Save changes");
  expect(await page.title()).toMatch(/^Mid-air/);
  expect(await textOf(page)).toContain("Acme 7");
});

test("a field's text returns when its product is chosen again", async () => {
  const { page, edit, read } = await open(true);
  await edit("notes");
  await page.fill("[name='fields.notes']", "Only in the shop");
  await fill(page, { Product: "App" });
  await expect.poll(() => page.locator(".unsaved").count()).toBe(1);
  await fill(page, { Product: "Web shop" });
  await expect.poll(() => page.locator(".unsaved").count()).toBe(0);
  await press(page, "Save changes");
  expect((await read()).fields.notes).toBe("Only in the shop");
});
