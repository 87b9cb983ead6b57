// Every way from a bug back to the list that it was opened from.
import { beforeAll, describe, expect, test } from "vitest";
import { ok, startTracker } from "../tracker/tracker.ts";
import { fill, follow, press, startBrowsing } from "./browsing.ts";

const LIST = "/bugs?q=is%3Aopen+sort%3Aid&columns=summary%2Cpriority&limit=30&more=kept";
const viewport = { width: 1280, height: 500 };
let site, admin, manager, visit, page;

beforeAll(async () => {
  let file;
  ({ site, admin, manager, file } = await startTracker({ basePath: "/tracker" }));
  await ok(admin.post("/products", { key: "APP", name: "App" }));
  for (let count = 1; count <= 60; count++) await file(manager, { summary: `Fault ${count}`, assignee: "mia" });
  visit = await startBrowsing(site);
  page = await visit(manager, { viewport });
});

const loading = (action, on = page) => Promise.all([on.waitForEvent("load"), action()]);
const rowOf = (key, on = page) => on.locator(`main [data-row]:has(a[href$="/${key}"])`).first();
const cursor = (on = page) =>
  on.evaluate(() => {
    const row = document.activeElement.closest("[data-row]");
    return (
      row && {
        key: row.querySelector("a").pathname.split("/").at(-1),
        top: Math.round(row.getBoundingClientRect().top),
      }
    );
  });

/** Puts the cursor on a bug in the middle of the window, opens it, and gives where the cursor was. */
async function openFromList(key, on = page) {
  await rowOf(key, on).evaluate((row) => {
    row.scrollIntoView({ block: "center" });
    row.querySelector("a").focus();
  });
  const place = await cursor(on);
  await loading(() => on.keyboard.press("Enter"), on);
  return place;
}

async function expectPlace({ key, top }, on = page) {
  const found = await cursor(on);
  expect(found?.key).toBe(key);
  expect(Math.abs(found.top - top)).toBeLessThanOrEqual(1);
}

const ways = {
  "the link": () => follow(page, "Back to the list"),
  "the key": () => loading(() => page.keyboard.press("u")),
  "the browser's Back": async () => {
    while (/\/bugs\/(\w+-\d+|bulk)/.test(page.url())) await page.goBack();
  },
};

describe.each(Object.entries(ways))("%s", (name, goBack) => {
  const turn = Object.keys(ways).indexOf(name);

  test("returns to the bug on a later page of a list after saving it, and to its neighbour once it has left", async () => {
    await page.goto(site.url + LIST);
    await loading(() => page.click("a[rel=next]"));
    const address = page.url();
    const number = 40 + 2 * turn;
    const place = await openFromList(`WEB-${number}`);
    await fill(page, { Priority: "P1" });
    await press(page, "Save changes");
    await goBack();
    expect(page.url()).toBe(address);
    await expectPlace(place);

    await loading(() => page.keyboard.press("Enter"));
    await press(page, "Resolve");
    await goBack();
    await expectPlace({ ...place, key: `WEB-${number + 1}` });
  });

  test("returns to a card far down its column, and to a row of the front page", async () => {
    for (const [path, key] of [
      ["/bugs/board?q=sort%3Aid", "WEB-25"],
      ["/", undefined],
    ]) {
      await page.goto(site.url + path);
      const address = page.url();
      const place = await openFromList(key ?? (await page.locator("[data-row] .key").nth(6).innerText()));
      await goBack();
      expect(page.url()).toBe(address);
      await expectPlace(place);
    }
  });

  test("returns from a bulk edit", async () => {
    await page.goto(site.url + LIST);
    await rowOf("WEB-20").locator("a").first().focus();
    for (const key of ["x", "j", "x"]) await page.keyboard.press(key);
    await press(page, "Edit selected");
    await fill(page, { Priority: `P${turn + 1}` });
    await press(page, "Change 2 bugs");
    await goBack();
    expect(page.url()).toBe(site.url + LIST);
    expect((await cursor()).key).toBe("WEB-21");
    expect(await rowOf("WEB-21").evaluate((row) => row.getBoundingClientRect().bottom <= innerHeight + 1)).toBe(true);
  });
});

test("Back ticks the same bugs, though rows above them have gone", async () => {
  await page.goto(site.url + LIST);
  await page.check("[name=bug][value=WEB-5]");
  await press(page, "Edit selected");
  await ok(manager.patch("/bugs/WEB-1", { status: "RESOLVED" }));
  await page.goBack();
  expect(await page.locator("[name=bug]:checked").evaluateAll((boxes) => boxes.map(({ value }) => value))).toEqual([
    "WEB-5",
  ]);
});

test("ticks outlast a look at a bug", async () => {
  await page.goto(site.url + LIST);
  await page.check("[name=bug][value=WEB-6]");
  await openFromList("WEB-7");
  await loading(() => page.keyboard.press("u"));
  expect(await page.isChecked("[name=bug][value=WEB-6]")).toBe(true);
});

test("the way back outlasts a move to another product, a linked bug and a live update", async () => {
  await ok(manager.patch("/bugs/WEB-15", { dependsOn: ["WEB-60"] }));
  await page.goto(site.url + LIST);
  const place = await openFromList("WEB-15");
  const { key } = await ok(manager.patch("/bugs/WEB-15", { product: "APP" }));
  await page.getByText(key, { exact: true }).first().waitFor();
  await loading(() => page.click("[data-field=dependsOn] a"));
  await follow(page, "Back to the list");
  expect(page.url()).toBe(site.url + LIST);
  await expectPlace({ ...place, key });
});

test("two tabs keep their own lists, and a bug in a tab of its own knows its list", async () => {
  const other = await page.context().newPage();
  const reversed = "/bugs?q=sort%3A-id";
  await page.goto(site.url + LIST);
  await other.goto(site.url + reversed);
  const places = [await openFromList("WEB-18"), await openFromList("WEB-18", other)];
  for (const [index, tab] of [page, other].entries()) {
    await follow(tab, "Back to the list");
    expect(tab.url()).toBe(site.url + [LIST, reversed][index]);
    await expectPlace(places[index], tab);
  }

  const link = rowOf("WEB-17").locator("a").first();
  const [third] = await Promise.all([page.context().waitForEvent("page"), link.click({ modifiers: ["Control"] })]);
  await third.waitForURL(/WEB-17$/);
  await press(third, "Resolve");
  await follow(third, "Back to the list");
  expect([third.url(), (await cursor(third)).key]).toEqual([site.url + LIST, "WEB-18"]);
  await Promise.all([other.close(), third.close()]);
});

test("a card that is moved keeps the cursor, and the board its scrolling", async () => {
  await page.goto(`${site.url}/bugs/board?q=sort%3Aid`);
  await rowOf("WEB-30").locator("summary").click();
  await loading(() => rowOf("WEB-30").getByRole("button", { name: "IN_PROGRESS" }).click());
  expect((await cursor()).key).toBe("WEB-30");
  expect(await page.locator(".board ul").evaluateAll((lists) => lists.some(({ scrollTop }) => scrollTop > 500))).toBe(
    true,
  );
});

test("without scripts, the link leads to the row, also after a refusal, a save and a vote", async () => {
  await ok(admin.patch("/products/WEB", { voting: true }));
  const plain = await visit(manager, { viewport, javaScriptEnabled: false });
  await plain.goto(site.url + LIST);
  await follow(plain, "WEB-28");
  await fill(plain, { "Private comment": true });
  await press(plain, "Comment");
  await fill(plain, { Comment: "Seen" });
  await press(plain, "Comment");
  await press(plain, "Vote");
  await follow(plain, "Back to the list");
  expect(plain.url()).toBe(`${site.url}${LIST}#bug-WEB-28`);
  const { key, top } = await cursor(plain);
  expect([key, top > 0 && top < viewport.height]).toEqual(["WEB-28", true]);
});

test.each(["//example.test/bugs", "https://example.test/bugs", "/admin", "/bugs/WEB-2", "/bugsy"])(
  "%s is no list to go back to",
  async (address) => {
    const byAddress = await manager.page(`/bugs/WEB-2?${new URLSearchParams({ list: address })}`);
    const referer = address.startsWith("/") ? site.url + address : address;
    for (const { body } of [byAddress, await manager.page("/bugs/WEB-2", { referer })]) {
      expect(body).toMatch(/<a class="way-back"[^>]* hidden>/);
    }
  },
);
