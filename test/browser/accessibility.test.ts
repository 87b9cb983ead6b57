import { beforeAll, expect, test } from "vitest";
import { furnishSite } from "../tracker/furnished-site.ts";
import { pageAddresses } from "../tracker/routes.ts";
import { ok } from "../tracker/tracker.ts";
import { violationsOf } from "./axe.ts";
import { fill, press, startBrowsing } from "./browsing.ts";

let site, admin, developer, visit, values, invitation;

beforeAll(async () => {
  ({ site, admin, developer, values, invitation } = await furnishSite());
  visit = await startBrowsing(site);
});

/** What is wrong with the page as it stands, in light and dark, wide and on a phone. */
async function faultsOf(page) {
  const faults = [];
  for (const width of [1280, 375]) {
    await page.setViewportSize({ width, height: 800 });
    if (await page.evaluate(() => document.documentElement.scrollWidth > innerWidth))
      faults.push(`${width}: scrolls sideways`);
    for (const colorScheme of ["light", "dark"]) {
      await page.emulateMedia({ colorScheme });
      // Only the colours differ between the schemes.
      const found = await violationsOf(
        page,
        colorScheme === "dark" ? ["color-contrast", "link-in-text-block"] : "grave",
      );
      faults.push(...found.map((violation) => `${width} ${colorScheme}: ${violation}`));
    }
  }
  // The event `field.changed` only looks like a message's key.
  const missing = /\b(undefined|NaN|\[object Object\])\b|\b(error|input|field|admin)\.(?!changed\b)[a-z]\w+/;
  const [shown] = missing.exec(await page.innerText("body")) ?? [];
  return shown ? [...faults, `shows a missing value or message: ${shown}`] : faults;
}

/** Gives how many different pages it checked. Many addresses lead to the same refusal. */
async function sweep(page, paths) {
  const checked = new Set();
  for (const path of paths) {
    const answer = await page.request.get(site.url + path, { maxRedirects: 0 });
    expect(answer.status(), path).toBeLessThan(500);
    const [main] = /<main id="main".*<\/main>/s.exec(await answer.text()) ?? [];
    if (!main || checked.has(main)) continue;
    await page.goto(site.url + path);
    await page.evaluate(() => {
      for (const details of document.querySelectorAll("details.more")) details.open = true;
    });
    expect.soft(await faultsOf(page), path).toEqual([]);
    checked.add(main);
  }
  return checked.size;
}

test("the sweep finds a fault that is planted in a page", async () => {
  const page = await visit(null);
  await page.goto(`${site.url}/login`);
  await page.evaluate(() => document.querySelector("main").append(document.createElement("button")));
  expect(await faultsOf(page)).toEqual(
    [1280, 375].map((width) => expect.stringContaining(`${width} light: button-name`)),
  );
});

test.each([
  ["its colour", "color: #888", "background: #999"],
  ["what is behind it", "", "background: color-mix(in srgb, currentColor 80%, gray)"],
  ["being faded", "", "opacity: 0.2"],
])("the sweep finds text that is too faint through %s, in a page that has passed", async (_, own, around) => {
  const page = await visit(null);
  await page.goto(`${site.url}/login`);
  expect(await faultsOf(page)).toEqual([]);
  await page.evaluate(
    (styles) => {
      const [text, box] = ["p", "div"].map((tag, n) =>
        Object.assign(document.createElement(tag), { style: styles[n] }),
      );
      text.textContent = "Hard to read";
      document.querySelector("main").appendChild(box).append(text);
    },
    [own, around],
  );
  expect(await faultsOf(page)).toEqual(Array(4).fill(expect.stringContaining("color-contrast")));
});

test("no page of a signed-in person has a serious or critical violation", { timeout: 900_000 }, async () => {
  const more = [
    "/bugs/new?product=WEB",
    "/bugs/new?product=WEB&format=guided",
    "/bugs/bulk?bug=WEB-1",
    "/bugs?q=asignee:x",
    "/admin/rules/explain?person=pat&bug=1&field=priority",
  ];
  expect(await sweep(await visit(admin), [...pageAddresses(values), ...more])).toBeGreaterThan(45);
});

test("nor has a visitor's", { timeout: 300_000 }, async () => {
  const page = await visit(null);
  await ok(admin.patch("/products/WEB", { visibility: "anyone" }));
  expect(await sweep(page, ["/login", invitation, "/", "/bugs/WEB-1", "/nowhere"])).toBe(5);
});

test("nor have the pages that answer a form", { timeout: 300_000 }, async () => {
  const page = await visit(admin);
  await page.goto(`${site.url}/bugs/WEB-1`);
  await fill(page, { Priority: "P5", Comment: "Mine" });
  await ok(developer.patch("/bugs/1", { priority: "P2" }));
  await press(page, "Comment");
  expect(await faultsOf(page)).toEqual([]);
  await page.goto(`${site.url}/bugs/bulk?bug=WEB-1&bug=WEB-2`);
  await fill(page, { Status: "VERIFIED" });
  await press(page, "Change 2 bugs");
  expect(await faultsOf(page)).toEqual([]);
});
