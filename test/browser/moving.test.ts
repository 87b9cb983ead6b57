// Both forms that move bugs offer what the destination has, before anything is saved.
import { beforeAll, describe, expect, test } from "vitest";
import { ok, startTracker } from "../tracker/tracker.ts";
import { fill, press, startBrowsing } from "./browsing.ts";
import { withAndWithoutScripts } from "./bug-form.ts";

let site, admin, manager, file, visit;
beforeAll(async () => {
  ({ site, admin, manager, file } = await startTracker());
  await ok(admin.post("/products", { key: "APP", name: "App" }));
  await ok(admin.post("/fields/component/values", { product: "WEB", name: "Cart" }));
  await ok(admin.post("/fields/component/values", { product: "APP", name: "Sync" }));
  await ok(admin.post("/fields/milestone/values", { product: "APP", name: "Beta" }));
  await ok(admin.post("/fields", { name: "browser", type: "choice", values: ["Lynx"], products: ["WEB"] }));
  await ok(
    admin.post("/fields", { name: "device", label: "Device", type: "choice", values: ["Phone"], products: ["APP"] }),
  );
  visit = await startBrowsing(site);
});

describe.each(withAndWithoutScripts)("%s", (_, javaScriptEnabled) => {
  test.each([
    ["the bulk form", "/bugs/bulk?bug=", "Change 1 bug"],
    ["a bug's page", "/bugs/", "Save changes"],
  ])("%s", async (_, path, button) => {
    const page = await visit(manager, { javaScriptEnabled });
    const bug = await file(manager, { component: "Cart" });
    await page.goto(site.url + path + bug.key);
    await fill(page, { Priority: "P1", Comment: "Theirs", Product: "App" });
    if (!javaScriptEnabled) await press(page, "Show its fields");
    await page.getByLabel("Device", { exact: true }).waitFor();
    const components = await page.locator("[name=component] option:not([value=''])").allInnerTexts();
    expect([components, await page.locator("[name='fields.browser']").count()]).toEqual([["General", "Sync"], 0]);
    expect((await ok(manager.get(`/bugs/${bug.id}`))).product).toBe("WEB");

    await fill(page, { Component: "Sync", Milestone: "Beta", Device: "Phone" });
    await press(page, button);
    expect(await ok(manager.get(`/bugs/${bug.id}`))).toMatchObject({
      ...{ product: "APP", component: "Sync", milestone: "Beta", priority: "P1", commentCount: 1 },
      fields: { device: "Phone" },
    });
  });
});
