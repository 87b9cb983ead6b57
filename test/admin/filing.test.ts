import { databasePrefixOf } from "@lacewing/service";
import fc from "fast-check";
import mongoose from "mongoose";
import { beforeAll, describe, expect, test } from "vitest";
import { failure, ok, startTracker } from "../tracker/tracker.ts";

let site, admin, customer, developer, file;
let count = 0;
beforeAll(async () => {
  ({ site, admin, customer, developer, file } = await startTracker());
});

async function addProduct() {
  count++;
  return (await ok(admin.post("/products", { key: `P${count}`, name: `Product ${count}` }))).key;
}

/** A product with a choice, and a required text that is shown for its value "phone". */
async function withDependent(choice = {}) {
  const product = await addProduct();
  const [client, model] = [`client${count}`, `model${count}`];
  await ok(
    admin.post("/fields", { name: client, type: "choice", values: ["web", "phone"], products: [product], ...choice }),
  );
  const shownWhen = { field: client, values: ["phone"] };
  await ok(admin.post("/fields", { name: model, type: "text", required: true, products: [product], shownWhen }));
  return { product, client, model };
}

test("a required link is not asked of someone who sees no bug to link to", async () => {
  await ok(admin.patch("/fields/dependsOn", { required: true }));
  await file(customer);
  await failure(customer.post("/bugs", { product: "WEB", summary: "s" }), 400, "required");
  await ok(admin.patch("/fields/dependsOn", { required: false }));
});

describe("a dependent field does not come to be required of everyone", () => {
  test.each([
    ["its value is deleted", {}, (client) => admin.delete(`/fields/${client}/values/phone`)],
    [
      "its value is merged into the only other",
      { default: "web" },
      (client) => admin.post(`/fields/${client}/values/phone/merge`, { into: "web" }),
    ],
    [
      "the only other is merged into its value",
      { default: "web" },
      (client) => admin.post(`/fields/${client}/values/web/merge`, { into: "phone" }),
    ],
    ["its field is retired", { default: "phone" }, (client) => admin.patch(`/fields/${client}`, { retired: true })],
    [
      "its field leaves the product",
      { default: "phone" },
      (client) => admin.patch(`/fields/${client}`, { products: ["WEB"] }),
    ],
  ])("when %s", async (_when, choice, change) => {
    const { product, client, model } = await withDependent(choice);
    await ok(change(client));
    expect((await file(customer, { product })).fields[model] ?? null).toBeNull();
    expect((await ok(admin.get(`/fields/${model}`))).shownWhen).toMatchObject({ field: client });
    expect((await admin.page(`/admin/fields/${model}`)).body).toContain(`<option value="${client}" selected>`);
  });

  test("but stays required for the value that takes its value's place, while there is another", async () => {
    const { product, client } = await withDependent({ values: ["web", "phone", "mobile"], default: "web" });
    await ok(admin.post(`/fields/${client}/values/phone/merge`, { into: "mobile" }));
    await failure(customer.post("/bugs", { product, summary: "s", [client]: "mobile" }), 400, "required");
  });
});

describe("an open product keeps a component", () => {
  test("its last one cannot be retired or deleted", async () => {
    const path = `/fields/component/values/General?product=${await addProduct()}`;
    await failure(admin.patch(path, { retired: true }), 409, "lastComponent");
    await failure(admin.delete(path), 409, "lastComponent");
  });

  test("it gets one when it is opened without", async () => {
    const product = await addProduct();
    await ok(admin.patch(`/products/${product}`, { openForBugs: false }));
    await ok(admin.delete(`/fields/component/values/General?product=${product}`));
    await ok(admin.patch(`/products/${product}`, { openForBugs: true }));
    expect((await file(customer, { product })).component).toBe("General");
  });

  test("one that an earlier release left without gets one at the start", async () => {
    const product = await addProduct();
    const { id } = await ok(admin.get(`/fields/component/values/General?product=${product}`));
    await site.stopService("bugs");
    const client = await mongoose.mongo.MongoClient.connect(site.settings.mongodbUrl);
    const options = client.db(`${databasePrefixOf(site.settings.mongodbUrl)}_bugs`).collection("options");
    const { modifiedCount } = await options.updateOne({ _id: id }, { $set: { retired: true, isDefault: false } });
    await client.close();
    expect(modifiedCount).toBe(1);
    await site.startService("bugs");
    expect((await file(customer, { product })).component).toBe("General");
  });
});

/** Files with what the form offers: the first choice of each required select, and a text in each required input. */
async function fileFromForm(product, linkable) {
  const { body: form } = await customer.page(`/bugs/new?product=${product}`);
  const given = { product, summary: "From the form" };
  for (
    let answer = await customer.post("/bugs", given);
    answer.status !== 201;
    answer = await customer.post("/bugs", given)
  ) {
    const { code, field } = answer.body;
    expect({ code, again: field in given }, JSON.stringify(answer.body)).toEqual({ code: "required", again: false });
    expect(form, `an input for ${field}`).toMatch(new RegExp(`\\sname="(fields\\.)?${field}[".]`));
    const { choices } = await ok(customer.get(`/products/${product}/new-bug`));
    const { type } = await ok(customer.get(`/fields/${field}`));
    const typed = { boolean: true, number: 1, person: "sam", people: "sam", text: "text", bugs: linkable }[type];
    given[field] = typed ?? choices[field]?.[0]?.concat(type === "flags" ? "?" : "");
    expect(given[field], `a value for ${field}`).toBeDefined();
  }
}

test("after any accepted changes, each open product can be filed in from what its form offers", {
  timeout: 300_000,
}, async () => {
  // A link changes the bug at its other end too, so that one is in a status that no change makes read-only.
  const { id: linkable } = await file(developer, { status: "IN_PROGRESS" });
  const builtIn = [
    "version",
    "milestone",
    "keywords",
    "priority",
    "groups",
    "spentHours",
    "flags",
    "dependsOn",
    "assignee",
  ];
  const custom = fc.constantFrom("a", "b", "c");
  const value = fc.constantFrom("x", "y", "General");
  const list = fc.constantFrom("a", "b", "component", "version", "milestone");
  const place = fc.constantFrom(0, 1);
  const yes = fc.boolean();
  const change = fc.oneof(
    fc.record({ kind: fc.constant("require"), field: fc.oneof(custom, fc.constantFrom(...builtIn)) }),
    fc.record({ kind: fc.constant("retireField"), field: custom, yes }),
    fc.record({ kind: fc.constant("limit"), field: custom, place }),
    fc.record({ kind: fc.constant("depend"), field: custom, on: fc.oneof(list, custom), value }),
    fc.record({
      kind: fc.constantFrom("add", "retire", "delete", "default", "merge"),
      field: list,
      place,
      value,
      into: value,
    }),
    fc.record({ kind: fc.constant("open"), place, yes }),
    fc.record({ kind: fc.constant("forbid"), place }),
    fc.record({
      kind: fc.constant("status"),
      value: fc.constantFrom("UNCONFIRMED", "CONFIRMED", "VERIFIED"),
      given: fc.constantFrom(
        { isDefault: true },
        { retired: true },
        { readOnly: true },
        { open: false },
        { transitions: [] },
      ),
    }),
  );

  async function check(changes) {
    const products = [await addProduct(), await addProduct()];
    const nameOf = (field) => (field.length === 1 ? `${field}${count}` : field);
    for (const [field, type, values] of [
      ["a", "choice", ["x"]],
      ["b", "multiChoice", []],
      ["c", "boolean", []],
    ]) {
      await ok(admin.post("/fields", { name: nameOf(field), type, values, products }));
    }
    for (const each of changes) {
      const product = products[each.place];
      const field = `/fields/${nameOf(each.field ?? "")}`;
      const one = `${field}/values/${each.value}`;
      const { status } = await {
        require: () => admin.patch(field, { required: true }),
        retireField: () => admin.patch(field, { retired: each.yes }),
        limit: () => admin.patch(field, { products: [product] }),
        depend: () =>
          admin.patch(field, { shownWhen: { field: nameOf(each.on), values: [each.on === "c" ? "no" : each.value] } }),
        add: () => admin.post(`${field}/values`, { product, name: each.value }),
        retire: () => admin.patch(one, { product, retired: true }),
        default: () => admin.patch(one, { product, isDefault: true }),
        delete: () => admin.delete(`${one}?product=${product}`),
        merge: () => admin.post(`${one}/merge`, { product, into: each.into }),
        forbid: () => admin.post("/rules", { name: "Nothing", effect: "deny", products: [product] }),
        status: () => admin.patch(`/fields/status/values/${each.value}`, each.given),
        open: () => admin.patch(`/products/${product}`, { openForBugs: each.yes }),
      }[each.kind]();
      expect(status).toBeLessThan(500);
    }
    try {
      for (const product of products)
        if ((await ok(admin.get(`/products/${product}`))).openForBugs) await fileFromForm(product, linkable);
    } finally {
      for (const { kind, field } of changes) {
        if (kind === "require" && builtIn.includes(field))
          await ok(admin.patch(`/fields/${field}`, { required: false }));
      }
    }
  }
  const requiringAll = [...builtIn, "a", "b", "c"].map((field) => ({ kind: "require", field }));
  await fc.assert(fc.asyncProperty(fc.array(change, { minLength: 8, maxLength: 20 }), check), {
    seed: 1,
    numRuns: 20,
    examples: [[requiringAll]],
  });
});
