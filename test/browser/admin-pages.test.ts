import { beforeAll, expect, test } from "vitest";
import { failure, ok, startTracker } from "../tracker/tracker.ts";
import { fill, follow, press, startBrowsing, textOf } from "./browsing.ts";

let site, admin, customer, developer, file, visit, page;
beforeAll(async () => {
  ({ site, admin, customer, developer, file } = await startTracker());
  visit = await startBrowsing(site);
  page = await visit(admin);
  await follow(page, "Administration");
});

const section = (name) => follow(page, name, page.getByRole("navigation"));
const inMain = (name) => follow(page, name, page.locator("main"));

test("a product gets a component with its people, and is closed for new bugs", async () => {
  await ok(admin.post("/products", { key: "APP", name: "App" }));
  await section("Products");
  await inMain("App");
  await inMain("Components");
  await fill(page, { "New value for Component": "Cart" });
  await press(page, "Add");
  await inMain("Cart");
  await fill(page, { "Default assignee": "sam", "Default CC": "mia, nobody", Default: true });
  await press(page, "Save");
  expect(await textOf(page, "[role=alert]")).toContain("nobody");
  await fill(page, { "Default CC": "mia" });
  await press(page, "Save");
  expect(await file(customer, { product: "APP" })).toMatchObject({ component: "Cart", assignee: "sam", cc: ["mia"] });

  await inMain("Settings");
  await fill(page, { "Open for new bugs": false });
  await press(page, "Save");
  await failure(customer.post("/bugs", { product: "APP", summary: "s" }), 403, "productClosed");
});

test("a choice field is made, ordered and merged", async () => {
  await section("Fields");
  await inMain("New field");
  await fill(page, {
    Label: "Found in browser",
    Type: "Single choice",
    Values: "Firefox\nChrome\nChromium",
    "Web shop": true,
  });
  await press(page, "Create field");
  await press(page, "Move Chromium up");
  const bug = await file(customer, { found_in_browser: "Chrome" });
  await inMain("Chrome");
  await press(page, "Delete");
  expect(await textOf(page, "[role=alert]")).toMatch(/cannot be deleted/);
  await fill(page, { "Merge into": "Chromium" });
  await press(page, "Merge");
  expect(await textOf(page)).toContain("1 bug that you can see has “Chrome”, and gets “Chromium” instead.");
  await press(page, "Merge");
  expect(await page.locator("tbody th").allInnerTexts()).toEqual(["Firefox", "Chromium"]);
  expect((await ok(customer.get(`/bugs/${bug.id}`))).fields).toEqual({ found_in_browser: "Chromium" });
});

test("a status is renamed, and a transition made to need a comment", async () => {
  await section("Workflow");
  await inMain("VERIFIED");
  await fill(page, { Name: "APPROVED" });
  await press(page, "Save");
  await fill(page, { "From UNCONFIRMED to APPROVED": "With a comment", "From UNCONFIRMED to RESOLVED": "No" });
  await press(page, "Save transitions");
  expect((await file(developer)).can.statuses.filter(({ open }) => !open)).toEqual([
    { name: "APPROVED", open: false, needsComment: true },
  ]);
});

test("a group gets a member and a right, and that person gets that part of the administration", async () => {
  await section("Groups");
  await inMain("New group");
  await fill(page, { Name: "taggers", "Edit keywords": true });
  await press(page, "Create group");
  await fill(page, { "Add people": "pat, gus" });
  await press(page, "Add");
  await press(page, "Remove gus");
  expect((await ok(admin.get("/groups/taggers/members"))).items).toMatchObject([{ login: "pat" }]);

  const own = await visit(customer);
  await follow(own, "Administration");
  expect(await own.locator("main h2").allInnerTexts()).toEqual([expect.stringContaining("Keywords")]);
  await follow(own, "Keywords");
  await fill(own, { "New value for Keywords": "crash" });
  await press(own, "Add");
  expect((await file(customer, { keywords: ["crash"] })).keywords).toEqual(["crash"]);
  for (const path of ["fields", "workflow", "rules", "people", "groups/new", "products", "audit", "events"]) {
    expect((await customer.page(`/admin/${path}`)).status, path).toBe(403);
  }
});

test("a rule is added, explained, moved and removed", async () => {
  const bug = await file(developer);
  async function explain() {
    await inMain("May this person…?");
    await fill(page, { Person: "sam", Bug: bug.key, Change: "Priority", "New value": "P1" });
    await press(page, "Check");
    const answer = await textOf(page, "#answer");
    await section("Rules");
    return answer;
  }
  await section("Rules");
  await inMain("New rule");
  await fill(page, { Name: "P1 is for managers", Priority: true, "New value": "P1", Developer: true });
  await press(page, "Save");
  expect(await explain()).toMatch(/^Not allowed Priority: the rule “P1 is for managers” forbids/);
  for (let count = 0; count < 3; count++) await press(page, "Move P1 is for managers down");
  expect(await explain()).toMatch(/^Allowed .*Developers and managers may change anything/);
  await inMain("P1 is for managers");
  await press(page, "Delete");
  expect(await textOf(page)).toContain("This cannot be undone.");
  await press(page, "Delete");
  expect(await textOf(page)).toContain("Developers and managers may change anything");
  expect(await textOf(page)).not.toContain("P1 is for managers");
});

test("a person gets a role in one product and is disabled, and the audit log shows it by name", async () => {
  await section("People");
  await inMain("olive");
  await page.getByText("Roles in single products").click();
  await fill(page, { "Web shop": "Manager", Disabled: true });
  await press(page, "Save");
  expect(await ok(admin.get("/users/olive"))).toMatchObject({ state: "disabled", productRoles: { WEB: "manager" } });
  await section("Audit log");
  expect(await textOf(page, "tbody tr")).toMatch(
    /admin changed the account olive\. “State” changed from Active to Disabled\. .*Web shop: Manager/,
  );
});

test("a person chooses a theme, and makes and revokes a key", async () => {
  const own = await visit(developer);
  await own.getByLabel("Your account").click();
  await follow(own, "Settings");
  await fill(own, { Appearance: "Dark" });
  await press(own, "Save");
  expect(await own.evaluate(() => getComputedStyle(document.body).backgroundColor)).toBe("rgb(17, 19, 21)");
  await follow(own, "API keys");
  await own.locator("[name=name]").first().fill("script");
  await press(own, "Create key");
  const key = site.api(await own.inputValue("#created"));
  await ok(key.get("/me"));
  await press(own, "Revoke");
  await failure(key.get("/me"), 401, "badCredentials");
  await own.getByLabel("Your account").click();
  await press(own, "Sign out");
  expect(await textOf(own)).toContain("You are signed out");
});
