import { beforeAll, describe, expect, test } from "vitest";
import { ok } from "../tracker/tracker.ts";
import { fill, follow, press, textOf } from "./browsing.ts";
import { startBugForms, withAndWithoutScripts } from "./bug-form.ts";

let site, admin, customer, developer, manager, file, open;
const addField = (product, given) => ok(admin.post("/fields", { products: [product], label: given.name, ...given }));
const addValue = (field, given) => ok(admin.post(`/fields/${field}/values`, given));

beforeAll(async () => {
  ({ site, admin, customer, developer, manager, file, open } = await startBugForms());
  for (const key of ["APP", "DEP", "TXT"]) await ok(admin.post("/products", { key, name: key }));
  for (const name of ["Sync", "Store"]) await addValue("component", { product: "APP", name });
  await ok(admin.patch("/fields/component/values/General", { product: "APP", retired: true, isDefault: false }));
  await addValue("component", { product: "WEB", name: "Cart" });
  await addValue("milestone", { product: "APP", name: "2.0" });
  await addField("APP", { name: "Build", type: "text", required: true });

  await addField("DEP", { name: "Client", type: "choice", values: ["web", "phone"], default: "web" });
  await addField("DEP", {
    name: "Maker",
    type: "choice",
    values: ["Acme", "Nord"],
    shownWhen: { field: "Client", values: ["phone"] },
  });
  await addField("DEP", {
    name: "Model",
    type: "text",
    required: true,
    shownWhen: { field: "Maker", values: ["Acme"] },
  });
  await ok(admin.patch("/fields/Model", { position: 0 }));

  await addField("TXT", { name: "Notes", type: "longText" });
  await addField("TXT", { name: "Seen", type: "dateTime" });
  await addField("TXT", { name: "Tags", type: "multiChoice", values: ["a, b", "<c>"] });
});

const alertOf = (page) => textOf(page, "[role=alert]");

describe.each(withAndWithoutScripts)("%s", (_, scripts) => {
  test("a move asks for what the new product needs, and keeps the rest", async () => {
    const { page, read } = await open(scripts);
    await fill(page, { Priority: "P1", Comment: "Belongs there", Product: "APP" });
    if (!scripts) {
      await press(page, "Comment");
      expect(await alertOf(page)).toMatch(/Component is required in APP/);
    }
    await page.locator("#f-fields\\.Build").waitFor();
    await fill(page, { Component: "Store", Milestone: "2.0", Build: "77" });
    await press(page, "Comment");
    expect(await read()).toMatchObject({
      product: "APP",
      component: "Store",
      milestone: "2.0",
      priority: "P1",
      fields: { Build: "77" },
      commentCount: 1,
    });
  });

  test("a component that the new product lacks is refused, and stays picked", async () => {
    const { page, read } = await open(scripts);
    await fill(page, { Component: "Cart", Product: "TXT" });
    if (scripts) await page.locator(".objection").waitFor();
    await press(page, "Save changes");
    expect(await alertOf(page)).toContain("no value “Cart”");
    expect(await page.inputValue("#f-component")).toBe("Cart");
    expect((await read()).product).toBe("WEB");
  });

  test("a chain of dependent fields follows its first, and a hidden one saves nothing", async () => {
    const fields = { Client: "phone", Maker: "Acme", Model: "X1" };
    const { page, read, edit, meanwhile } = await open(scripts, { product: "DEP", fields });
    await edit("Model");
    await fill(page, { Model: "X2", Client: "web" });
    expect(await page.locator("[data-field=Model]").isVisible()).toBe(!scripts);
    await press(page, "Save changes");
    expect((await read()).fields).toEqual({ Client: "web" });
    expect(await page.getByText(/Left out.*Model/).count()).toBe(scripts ? 0 : 1);
    await fill(page, { Client: "phone" });
    expect(await page.inputValue("#f-fields\\.Maker")).toBe("Acme");
    expect((await meanwhile({ Client: "phone" })).fields).toEqual(fields);
  });

  test("the new-bug form files nothing for a hidden field", async () => {
    const { page } = await open(scripts);
    await page.goto(`${site.url}/bugs/new?product=DEP`);
    await fill(page, { Summary: "Chained", Client: "phone", Maker: "Acme" });
    expect(await page.locator("#f-fields\\.Model").isVisible()).toBe(true);
    await fill(page, { Client: "web" });
    expect(await page.locator("#f-fields\\.Model").isVisible()).toBe(!scripts);
    await press(page, "File bug");
    const key = /DEP-\d+/.exec(page.url())[0];
    expect((await ok(manager.patch(`/bugs/${key}`, { Client: "phone" }))).fields).toEqual({
      Client: "phone",
      Maker: null,
    });
  });

  test.each([
    [{ "Whom to ask": "pat" }, "No flag is chosen"],
    [{ "The flag’s state": "+ Yes" }, "No flag is chosen"],
    [{ "Add a flag": "review", "The flag’s state": "+ Yes", "Whom to ask": "pat" }, "Only a question"],
    [{ "Add a flag": "needinfo", "Whom to ask": "pat", Private: true }, "pat cannot see"],
    [{ "Private comment": true }, "there is no comment"],
  ])("%j is refused, and comes back", async (values, refusal) => {
    const { page, read, edit } = await open(scripts);
    await edit("flags");
    await fill(page, values);
    const held = () =>
      page
        .locator("#edit")
        .evaluate((form) => [...new FormData(form)].filter(([name]) => /^(flags|private|commentP)/.test(name)).sort());
    const before = await held();
    await press(page, "Comment");
    expect(await alertOf(page)).toContain(refusal);
    expect(await held()).toEqual(before);
    expect((await read()).revision).toBe(1);
  });

  test.each([
    [{ Status: "CONFIRMED" }, { status: "CONFIRMED", resolution: null }],
    [{ Resolution: "WONTFIX" }, { status: "RESOLVED", resolution: "WONTFIX" }],
  ])("an original is not saved after changing one's mind to %j", async (values, saved) => {
    const { page, read } = await open(scripts);
    await fill(page, { Status: "RESOLVED", Resolution: "DUPLICATE", "Duplicate of": "WEB-1" });
    await fill(page, values);
    await press(page, "Save changes");
    if (!scripts) {
      expect(await alertOf(page)).toContain("“Duplicate of” is filled in");
      await fill(page, { "Duplicate of": "", Resolution: saved.resolution ?? "None" });
      await press(page, "Save changes");
    }
    expect(await read()).toMatchObject({ ...saved, duplicateOf: null });
  });

  test("a file's description without a file is refused", async () => {
    const { page } = await open(scripts);
    await page.getByText("Attach a file").click();
    await page.fill("#file-description", "The log");
    await press(page, "Comment");
    expect(await alertOf(page)).toContain("none is chosen");
    expect(await page.inputValue("#file-description")).toBe("The log");
  });

  test("a button does not silently replace what was chosen for its field", async () => {
    const { page, read, edit } = await open(scripts);
    await edit("assignee");
    await fill(page, { Assignee: "mia", Status: "IN_PROGRESS" });
    await press(page, "Assign to me");
    expect(await alertOf(page)).toContain("You chose “mia”");
    await press(page, "Resolve");
    expect(await alertOf(page)).toContain("You chose “IN_PROGRESS”");
    await press(page, "Save changes");
    expect(await read()).toMatchObject({ assignee: "mia", status: "IN_PROGRESS" });
  });

  test("someone without an input for CC keeps their button through a refusal", async () => {
    const { page, read } = await open(scripts, await file(developer), { person: customer });
    await fill(page, { "Private comment": true });
    await press(page, "Add me to CC");
    expect(await page.getByRole("checkbox", { name: "Add me to CC" }).isChecked()).toBe(true);
    await fill(page, { Comment: "Me too" });
    await press(page, "Comment");
    expect((await read()).cc).toEqual(["pat"]);
  });

  test("values that a browser sends back differently are no change", async () => {
    const { page, read, meanwhile } = await open(scripts, {
      product: "TXT",
      seeAlso: ["https://example.com/a,b,", "https://example.com/c,"],
      fields: { Notes: "\n\n  indented\0 \n", Seen: "2027-01-01T10:00:42.123Z", Tags: ["a, b", "<c>"] },
    });
    const { fields } = await meanwhile({ fields: { Notes: "Theirs" } });
    await press(page, "Comment");
    expect(await textOf(page, "[role=status]")).toContain("Nothing was changed");
    expect(await read()).toMatchObject({ fields, revision: 2 });
  });

  test("a long text comes back from a refusal, and is there to copy once the product is read-only", async () => {
    const notes = "\nFirst </textarea>\n\n  second\n";
    const { page, edit } = await open(scripts, { product: "TXT" });
    for (const name of ["Notes", "alias", "flags"]) await edit(name);
    await fill(page, {
      Notes: notes,
      Alias: "two words",
      "Add a flag": "review",
      "Whom to ask": "mia",
      Comment: "Mine",
    });
    await press(page, "Comment");
    expect(await page.inputValue("#f-fields\\.Notes")).toBe(notes);
    await ok(admin.patch("/products/TXT", { readOnly: true }));
    await fill(page, { Alias: "word" });
    await press(page, "Comment");
    await ok(admin.patch("/products/TXT", { readOnly: false }));
    const texts = await page.locator("main textarea").evaluateAll((all) => all.map(({ value }) => value));
    expect(texts).toEqual(expect.arrayContaining(["review?(mia)", "word", notes, "Mine"]));
  });

  test("a missing description is added", async () => {
    const { page, read } = await open(scripts);
    await follow(page, "Add a description");
    await fill(page, { Text: "It happens on Mondays" });
    await press(page, "Save");
    expect((await read()).description).toBe("It happens on Mondays");
  });
});

describe("a history of several pages", () => {
  let bug;
  beforeAll(async () => {
    bug = await file(developer);
    for (let number = 1; number <= 205; number++)
      await ok(developer.post(`/bugs/${bug.id}/comments`, { text: `Remark ${number}.` }));
  }, 120_000);

  test.each(withAndWithoutScripts)(
    "%s, a new and an edited comment are on the page that follows",
    async (name, scripts) => {
      const { page } = await open(scripts, bug);
      await fill(page, { Comment: `The last word ${name}` });
      await press(page, "Comment");
      expect(await textOf(page, ":target")).toContain(`The last word ${name}`);
      await follow(page, "Edit", page.locator("#c202"));
      await fill(page, { Text: `Corrected ${name}` });
      await press(page, "Save");
      expect(await textOf(page, ":target")).toContain(`Corrected ${name}`);
    },
  );

  test.each(withAndWithoutScripts)("%s, an anchor finds its comment", async (_, scripts) => {
    const { page } = await open(scripts);
    await page.goto(`${site.url}/show_bug.cgi?id=${bug.id}#c205`, { waitUntil: "commit" });
    if (!scripts) await page.getByRole("link", { name: "#205" }).click();
    expect(await textOf(page, ".comment:target")).toContain("Remark 205.");
    await page.goto(page.url().replace("#c205", "#c7"), { waitUntil: "commit" });
    if (!scripts) await page.getByRole("link", { name: "#7" }).click();
    expect(await textOf(page, ".comment:target")).toContain("Remark 7.");
  });

  test("the anchor that a comment had while it was private leads to its number", async () => {
    const { id } = await ok(developer.post(`/bugs/${bug.id}/comments`, { text: "Once private", private: true }));
    const { number } = await ok(developer.patch(`/bugs/${bug.id}/comments/${id}`, { private: false }));
    const { page } = await open(true);
    await page.goto(`${site.url}/bugs/${bug.key}#c${id}`, { waitUntil: "commit" });
    expect(await textOf(page, `#c${number}.comment:target`)).toContain("Once private");
  });
});
