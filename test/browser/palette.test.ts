// The palette's commands on a bug, and lists of suggestions that are filled late.
import { beforeAll, expect, test } from "vitest";
import { ok } from "../tracker/tracker.ts";
import { violationsOf } from "./axe.ts";
import { fill, press, textOf } from "./browsing.ts";
import { startBugForms } from "./bug-form.ts";

let site, admin, guest, customer, manager, file, open;
beforeAll(async () => {
  ({ site, admin, guest, customer, manager, file, open } = await startBugForms());
  await ok(admin.post("/fields/milestone/values", { product: "WEB", name: "1.0" }));
  const { transitions } = await ok(admin.get("/workflow"));
  const strict = transitions.map((each) => ({ ...each, needsComment: each.to === "IN_PROGRESS" }));
  await ok(admin.put("/workflow", { transitions: strict }));
  await ok(admin.post("/rules", { name: "Not for Olive", effect: "deny", fields: ["assignee"], to: ["olive"] }));
});

async function type(page, text) {
  await page.keyboard.press("Control+k");
  await page.keyboard.insertText(text);
}
const chosen = (page) => page.locator("[role=option][aria-selected=true]");

async function run(page, text) {
  await type(page, text);
  await chosen(page).waitFor();
  await Promise.all([page.waitForEvent("load"), page.keyboard.press("Enter")]);
}

async function offeredFor(page, text) {
  await type(page, text);
  const offered = await page.locator("#palette [role=option] > :first-child").allInnerTexts();
  await page.keyboard.press("Escape");
  return offered.filter((each) => !each.startsWith("Search for"));
}

/** Holds back the answers to these requests. `asked` is kept once one is waiting, and `answer` lets them through. */
async function holdBack(page, pattern) {
  const waiting = [];
  await page.route(pattern, (route) => waiting.push(route));
  return {
    asked: (count = 1) => expect.poll(() => waiting.length).toBe(count),
    async answer(index = 0) {
      const route = waiting[index];
      await route.continue();
      await (await route.request().response()).finished();
      // The page has read the answer once a later request of its own is through.
      await page.evaluate(() => fetch(location.href).then((response) => response.text()));
    },
    end: () => page.unroute(pattern),
  };
}

test("it confirms, sets fields, assigns and resolves, and leaves what was typed unsaved in the page", async () => {
  const { page, read } = await open(true, await file(customer));
  await fill(page, { Comment: "Half a thought", "Private comment": true, Severity: "minor" });
  for (const command of ["confirm", "priority p1", "milestone 1.0", "assign to pat", "resolve wontfix"])
    await run(page, command);
  expect(await read()).toMatchObject({
    ...{ status: "RESOLVED", resolution: "WONTFIX", priority: "P1", milestone: "1.0", assignee: "pat" },
    ...{ severity: "normal", commentCount: 0 },
  });
  expect(await textOf(page, ".notice")).toContain("What else you have entered is not saved yet");
  await run(page, "clear milestone");
  await run(page, "verified");
  await press(page, "Comment");
  expect(await read()).toMatchObject({ status: "VERIFIED", milestone: null, severity: "minor" });
  const { items } = await ok(manager.get(`/bugs/${(await read()).id}/comments`));
  expect(items).toMatchObject([{ text: "Half a thought", private: true }]);
});

test("a move that needs a comment asks for it, and a duplicate for its original", async () => {
  const { page, read } = await open(true);
  await run(page, "in progress");
  expect(await textOf(page, "#problem")).toContain("needs a comment");
  await expect.poll(() => page.evaluate(() => document.activeElement.id)).toBe("comment");
  await page.keyboard.insertText("On it");
  await run(page, "in progress");
  expect(await read()).toMatchObject({ status: "IN_PROGRESS", commentCount: 1 });
  expect(await page.inputValue("#comment")).toBe("");

  await type(page, "resolve duplicate");
  await page.keyboard.press("Enter");
  await page.keyboard.insertText("WEB-1");
  await Promise.all([page.waitForEvent("load"), page.keyboard.press("Enter")]);
  expect(await read()).toMatchObject({ resolution: "DUPLICATE", duplicateOf: 1 });
});

test("a refusal and a collision are shown, with the comment", async () => {
  const { page, read, meanwhile } = await open(true);
  await fill(page, { Comment: "Mine" });
  await run(page, "assign olive");
  expect([await textOf(page, "#problem"), await page.inputValue("#comment")]).toEqual([
    expect.stringContaining("Not for Olive"),
    "Mine",
  ]);
  await meanwhile({ priority: "P5" });
  await run(page, "priority p1");
  expect([await page.title(), await page.inputValue("[name=comment]")]).toEqual([
    expect.stringMatching(/^Mid-air/),
    "Mine",
  ]);
  expect(await read()).toMatchObject({ priority: "P5", assignee: null, commentCount: 0 });
});

test("it offers each person the moves and values that the API allows them", async () => {
  const bug = await file(customer);
  for (const person of [guest, customer, manager]) {
    const { page } = await open(true, bug, { person });
    const { can } = await ok(person.get(`/bugs/${bug.id}`));
    const moves = can.statuses.map(({ name }) => (name === "CONFIRMED" ? "Confirm" : `Set Status to ${name}`));
    expect(await offeredFor(page, "set status")).toEqual(moves);
    expect((await offeredFor(page, "set priority")).length > 0).toBe(can.fields.includes("priority"));
    expect((await offeredFor(page, "assign to …")).length > 0).toBe(can.fields.includes("assignee"));
  }
});

test("a query, or a bare value or name, is searched for, and changes nothing", async () => {
  const { page } = await open(true);
  for (const [typed, command] of [
    ["blocker", "Set Severity to blocker"],
    ["pat", "Assign to Pat Example"],
  ]) {
    await type(page, typed);
    await page.getByRole("option", { name: command }).waitFor();
    expect(await chosen(page).innerText()).toContain("Search for");
    await page.keyboard.press("Escape");
  }
  for (const query of ["priority:P1", "status:RESOLVED", "assignee:pat", "assign to ed"]) {
    expect(await offeredFor(page, query)).toEqual([]);
  }
});

test("it speaks German, and leads to the commands for those who type nothing", async () => {
  const grete = await site.person("grete", "developer");
  await ok(grete.patch("/me", { language: "de" }));
  const { page, read } = await open(true, await file(customer), { person: grete });
  for (const command of ["bestätigen", "prioritat p2", "Sam Sample zuweisen"]) await run(page, command);
  expect(await read()).toMatchObject({ status: "CONFIRMED", priority: "P2", assignee: "sam" });
  await type(page, "");
  expect(await violationsOf(page, "grave")).toEqual([]);
  await page.getByRole("option", { name: "Priorität auf … setzen" }).click();
  await page.keyboard.insertText("p4");
  await Promise.all([page.waitForEvent("load"), page.keyboard.press("Enter")]);
  expect((await read()).priority).toBe("P4");
});

test("the palette's choice stays when bugs arrive, and a slow answer does not replace a newer one", async () => {
  await file(customer, { summary: "Search is slow" });
  const { page } = await open(true);
  const bugs = await holdBack(page, "**/api/v1/bugs?*");
  await type(page, "broken");
  await bugs.asked();
  await page.locator("#palette input").fill("search");
  await page.keyboard.press("ArrowDown");
  const picked = await chosen(page).innerText();
  await bugs.asked(2);
  await bugs.answer(1);
  await page.getByRole("option", { name: "Search is slow" }).waitFor();
  await bugs.answer(0);
  expect(await chosen(page).innerText()).toBe(picked);
  expect(await textOf(page, "#palette")).not.toContain("It is broken");
  await bugs.end();
});

test("a completion's choice stays when newer ones arrive, and Escape keeps a late answer away", async () => {
  const { page } = await open(true);
  await page.fill("#quick-search", "status:");
  await page.locator(".options").getByText("UNCONFIRMED").waitFor();
  const completions = await holdBack(page, "**/query-completions?*");
  await page.keyboard.type("U");
  await page.keyboard.press("ArrowDown");
  await completions.asked();
  await completions.answer();
  expect(await chosen(page).allInnerTexts()).toEqual([expect.stringContaining("UNCONFIRMED")]);

  await page.keyboard.type("N");
  await completions.asked(2);
  await page.keyboard.press("Escape");
  await completions.answer(1);
  expect(await page.locator(".options:visible").count()).toBe(0);
  await completions.end();
});

test("a preview that arrives after more was typed is not shown", async () => {
  const { page } = await open(true);
  const previews = await holdBack(page, "**/preview");
  await fill(page, { Comment: "First" });
  await page.getByRole("button", { name: "Preview" }).click();
  await previews.asked();
  await fill(page, { Comment: "Second" });
  await previews.answer();
  expect(await page.innerText(".preview-place")).toBe("");
  await previews.end();
});
