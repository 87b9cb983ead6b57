// What is typed on a list, a board or a report and not sent yet, when another control is used.
import { serviceNames } from "@lacewing/contracts";
import { beforeAll, expect, test } from "vitest";
import { ok, startTracker } from "../tracker/tracker.ts";
import { fill, follow, press, startBrowsing } from "./browsing.ts";

let site, admin, file, page;
beforeAll(async () => {
  ({ site, admin, file } = await startTracker({ services: serviceNames }));
  page = await (await startBrowsing(site))(admin);
});

test("a click in the filter bar takes the typed query and a report's settings along", async () => {
  await page.goto(`${site.url}/bugs`);
  await page.fill("#query", "is:open crash");
  await follow(page, "Closed");
  expect(await page.inputValue("#query")).toBe("is:closed crash");

  await page.goto(`${site.url}/reports/counts`);
  await fill(page, { Rows: "Priority" });
  await page.fill("#query", "product:WEB");
  await page.click(".filters summary:has-text('Severity')");
  await press(page, "blocker");
  expect(await page.inputValue("#query")).toBe("product:WEB severity:blocker");
  expect(await page.inputValue("select[name=rows]")).toBe("priority");
});

test("a card stays where it is when the person stays with their unsent comment", async () => {
  const transitions = [{ to: "IN_PROGRESS", needsComment: true }, { to: "RESOLVED" }];
  await ok(admin.patch("/fields/status/values/UNCONFIRMED", { transitions }));
  for (const summary of ["Kumquat", "Quince"]) await file(admin, { summary, status: "UNCONFIRMED" });
  async function drag(hasText, status) {
    await page.locator(".board-card", { hasText }).dispatchEvent("dragstart");
    await page.locator(`[data-status=${status}]`).dispatchEvent("drop");
  }
  await page.goto(`${site.url}/bugs/board`);
  await Promise.all([page.waitForEvent("load"), drag("Kumquat", "IN_PROGRESS")]);
  // A browser asks only on a page that the person has clicked or typed in.
  await page.click("#comment");
  await page.keyboard.type("Half a thought");
  await Promise.all([page.waitForEvent("dialog").then((dialog) => dialog.dismiss()), drag("Quince", "RESOLVED")]);
  expect(await page.locator("[data-status=UNCONFIRMED] .board-card").count()).toBe(2);
});
