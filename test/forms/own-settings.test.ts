import { serviceNames, usualMailPreferences } from "@lacewing/contracts";
import { beforeAll, expect, test } from "vitest";
import { fill, press, startBrowsing, textOf } from "../browser/browsing.ts";
import { ok, startTracker } from "../tracker/tracker.ts";

let site, admin, developer, visit, page;

beforeAll(async () => {
  ({ site, admin, developer } = await startTracker({ services: serviceNames }));
  await ok(admin.post("/groups", { name: "testers" }));
  await ok(admin.put("/groups/testers/members/sam"));
  visit = await startBrowsing(site);
  page = await visit(developer, { javaScriptEnabled: false });
});

test("two changes to one row of the mail choices both count", async () => {
  await page.goto(`${site.url}/settings/mail`);
  const [relation, [mine, theirs, ...others]] = Object.entries((await ok(developer.get("/me/mail"))).wanted)[0];
  await page.uncheck(`[name=${relation}][value=${mine}]`);
  await ok(developer.patch("/me/mail", { wanted: { [relation]: [mine, ...others] }, digest: true, digestHour: 7 }));
  await press(page, "Save");
  const { wanted, digest, digestHour } = await ok(developer.get("/me/mail"));
  expect(theirs).toBeDefined();
  expect([wanted[relation], digest, digestHour]).toEqual([others, true, 7]);
});

test("saving the defaults keeps a lock that was set meanwhile, and mail choices too", async () => {
  const own = await visit(admin);
  await own.goto(`${site.url}/admin/preferences`);
  const mail = { ...usualMailPreferences, ownChanges: true };
  await own.check("[name=locked][value=skin]");
  await ok(admin.patch("/preference-defaults", { locked: ["timeFormat"], values: { theme: "dark" }, mail }));
  await press(own, "Save");
  expect(await ok(admin.get("/preference-defaults"))).toMatchObject({
    locked: ["timeFormat", "skin"],
    values: { theme: "dark" },
    mail: { ownChanges: true },
  });
});

test("after Back, a saved choice does not undo a later one", async () => {
  await page.goto(`${site.url}/settings`);
  await page.selectOption("[name=timeZone]", "Europe/Paris");
  await press(page, "Save");
  await ok(developer.patch("/me", { timeZone: "Asia/Tokyo" }));
  await page.goBack();
  await fill(page, { Name: "Sam Renamed" });
  await press(page, "Save");
  expect(await ok(developer.get("/me"))).toMatchObject({ name: "Sam Renamed", chosen: { timeZone: "Asia/Tokyo" } });
});

test("deleting a shared search asks, and going back keeps what was typed", async () => {
  const { id } = await ok(developer.post("/searches", { name: "Ours", q: "", group: "testers" }));
  await page.goto(`${site.url}/searches/${id}`);
  await fill(page, { Name: "Ours, renamed" });
  await press(page, "Delete");
  expect(await textOf(page)).toMatch(/Delete the search “Ours”\?.*The members of testers lose it too/);
  await press(page, "Go back");
  expect(await page.inputValue("main [name=name]")).toBe("Ours, renamed");
  await ok(developer.get(`/searches/${id}`));
  await press(page, "Delete");
  await press(page, "Delete");
  expect((await developer.get(`/searches/${id}`)).status).toBe(404);
});

test("deleting a saved report asks", async () => {
  await ok(developer.post("/saved-reports", { name: "Weekly", report: { kind: "counts" }, schedule: "0 8 * * 1" }));
  await page.goto(`${site.url}/reports/saved`);
  await press(page, "Delete");
  expect(await textOf(page)).toContain("It will no longer be mailed to you.");
  expect((await ok(developer.get("/saved-reports"))).items).toHaveLength(1);
  await press(page, "Delete");
  expect((await ok(developer.get("/saved-reports"))).items).toEqual([]);
});

test("a choice that has gone meanwhile stays chosen, and does not turn into the first one", async () => {
  await page.goto(`${site.url}/searches/new`);
  await fill(page, { Name: "Shared" });
  await page.selectOption("[name=group]", "testers");
  await ok(admin.delete("/groups/testers/members/sam"));
  await press(page, "Save");
  expect(await page.locator("[role=alert]").count()).toBe(1);
  expect(await page.inputValue("[name=group]")).toBe("testers");
});
