import { beforeAll, describe, expect, test } from "vitest";
import { allPages } from "../../services/gateway/src/pages/all-pages.ts";
import { fill, follow, press, startBrowsing, textOf } from "../browser/browsing.ts";
import { ok, startTracker } from "../tracker/tracker.ts";

let site, admin, developer, file, visit;
beforeAll(async () => {
  ({ site, admin, developer, file } = await startTracker());
  visit = await startBrowsing(site);
  await ok(admin.post("/groups", { name: "staff" }));
  await ok(admin.put("/groups/staff/members/admin"));
});

const namesOf = async (path) => (await ok(admin.get(path))).items.map(({ name }) => name);

describe.each([true, false])("with scripts: %s", (javaScriptEnabled) => {
  let page;
  const key = javaScriptEnabled ? "ON" : "OFF";
  beforeAll(async () => {
    page = await visit(admin, { javaScriptEnabled });
    await ok(admin.post("/products", { key, name: `Product ${key}` }));
  });

  test("going back from a question gives the form as it was typed", async () => {
    await file(developer, { product: key });
    await page.goto(`${site.url}/admin/products/${key}`);
    await fill(page, { Description: 'Typed "with" <care>', "Read-only for all but its managers": true });
    await press(page, "Save");
    await press(page, "Go back");
    expect(await page.getByLabel("Description").inputValue()).toBe('Typed "with" <care>');
    expect(await ok(admin.get(`/products/${key}`))).toMatchObject({ description: "", readOnly: false });
    await press(page, "Save");
    await press(page, "Save");
    expect(await ok(admin.get(`/products/${key}`))).toMatchObject({
      description: 'Typed "with" <care>',
      readOnly: true,
    });
  });

  test.each(["a refusal", "the browser's Back"])("after %s, an old form leaves a product restricted", async (how) => {
    await ok(admin.patch(`/products/${key}`, { visibility: "signedIn", groups: [] }));
    await page.goto(`${site.url}/admin/products/${key}`);
    await fill(page, { Name: how === "a refusal" ? "Web shop" : `Typed ${key}` });
    if (how !== "a refusal") await follow(page, "Components");
    await ok(admin.patch(`/products/${key}`, { visibility: "groups", groups: ["staff"] }));
    await (how === "a refusal" ? press(page, "Save") : page.goBack());
    await fill(page, { Name: `${key} after ${how}` });
    await press(page, "Save");
    expect(await ok(admin.get(`/products/${key}`))).toMatchObject({
      name: `${key} after ${how}`,
      visibility: "groups",
      groups: ["staff"],
    });
  });

  test("an old workflow form changes only its sender's transitions, and keeps them when it comes back", async () => {
    const { transitions } = await ok(admin.get("/workflow"));
    await page.goto(`${site.url}/admin/workflow`);
    const meanwhile = transitions.filter(({ from, to }) => from !== "UNCONFIRMED" || to !== "RESOLVED");
    await ok(admin.put("/workflow", { transitions: meanwhile }));
    await fill(page, { "From CONFIRMED to IN_PROGRESS": "No", "From CONFIRMED to RESOLVED": "No" });
    await press(page, "Save transitions");
    expect(await textOf(page)).toContain("No transition leads out of CONFIRMED");
    await press(page, "Go back");
    await fill(page, { "From CONFIRMED to RESOLVED": "Allowed" });
    await press(page, "Save transitions");
    expect((await ok(admin.get("/workflow"))).transitions).toEqual(
      meanwhile.filter(({ from, to }) => from !== "CONFIRMED" || to !== "IN_PROGRESS"),
    );
    await ok(admin.put("/workflow", { transitions }));
  });

  test("a button of an old list moves a value past the neighbour that its sender saw", async () => {
    await ok(admin.post("/fields", { name: key, type: "choice", values: ["a", "b", "c"] }));
    await page.goto(`${site.url}/admin/fields/${key}`);
    await ok(admin.post(`/fields/${key}/values`, { name: "first", position: 0 }));
    await press(page, "Move c up");
    expect(await namesOf(`/fields/${key}/values`)).toEqual(["first", "a", "c", "b"]);
  });
});

test("whatever is named like a fixed part of an address is refused, or has a page of its own", async () => {
  const page = await visit(admin);
  const makers = {
    products: (name) => admin.post("/products", { key: name, name: `The ${name}` }),
    fields: (name) => admin.post("/fields", { name, label: `The ${name}`, type: "text" }),
    groups: (name) => admin.post("/groups", { name }),
    people: (name) => admin.post("/users", { login: name, email: "new@example.test", name: `The ${name}` }),
    rules: (name) => admin.post("/rules", { name, effect: "allow", fields: ["comment"] }),
  };
  const opened = [];
  for (const [section, make] of Object.entries(makers)) {
    const fixed = allPages.flatMap(({ path }) => new RegExp(`^/admin/${section}/([\\w-]+)$`).exec(path)?.[1] ?? []);
    for (const name of new Set(fixed.map((word) => word.toUpperCase()))) {
      const { status, body } = await make(name);
      if (status === 400) continue;
      await page.goto(`${site.url}/admin/${section}`);
      await Promise.all([
        page.waitForEvent("load"),
        page
          .locator("main tbody a", { hasText: new RegExp(name) })
          .first()
          .click(),
      ]);
      expect(await page.inputValue('main [name="name"]'), section).toBe(body.name);
      opened.push(`${section} ${name}`);
    }
  }
  expect(opened).toContain("products NEW");
  await page.goto(`${site.url}/admin/products/NEW`);
  await fill(page, { Description: "Its own" });
  await press(page, "Save");
  expect((await ok(admin.get("/products/NEW"))).description).toBe("Its own");
  expect((await admin.submit("/admin/products/new", { key: "MORE", name: "More" })).status).toBe(303);
});
