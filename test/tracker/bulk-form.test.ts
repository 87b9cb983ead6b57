// The bulk form does what it says. Its rows are read from the page, so a new field or mode is tried as it appears.
import { customFieldTypes } from "@lacewing/contracts";
import fc from "fast-check";
import { DomUtils, parseDocument } from "htmlparser2";
import { beforeAll, expect, test } from "vitest";
import { untouchedValues } from "../../services/gateway/src/pages/refill.ts";
import { ok, startTracker } from "./tracker.ts";

const PATH = "/bugs/bulk";
let admin, manager, file, linked, samples;

beforeAll(async () => {
  const tracker = await startTracker();
  ({ admin, manager } = tracker);
  file = (person, given) => tracker.file(person, { component: "General", ...given });
  await ok(admin.post("/products", { key: "APP", name: "App" }));
  await ok(manager.patch("/me", { timeZone: "UTC" }));
  const add = (field, name, more) => ok(admin.post(`/fields/${field}/values`, { name, ...more }));
  await add("component", "Cart", { product: "WEB", defaultAssignee: "sam", defaultCc: ["olive"] });
  await add("component", "Sync", { product: "APP" });
  for (const field of ["milestone", "version"]) {
    for (const product of ["WEB", "APP"])
      for (const name of ["1.0", `${product} 2`]) await add(field, name, { product });
  }
  for (const name of ["red", "green", "blue"]) {
    await add("keywords", name);
    await ok(admin.post("/groups", { name }));
    await ok(admin.put(`/groups/${name}/members/mia`));
  }
  for (const type of customFieldTypes) {
    const values = /choice/i.test(type) ? ["red", "green", "blue"] : undefined;
    await ok(admin.post("/fields", { name: `own${type}`, type, values }));
  }
  await ok(admin.post("/fields", { name: "browser", type: "text", products: ["WEB"] }));
  await ok(admin.post("/fields", { name: "device", type: "text", products: ["APP"] }));

  linked = [];
  for (let count = 0; count < 9; count++) linked.push(await file(manager));
  const numbers = linked.map(({ id }) => id);
  const people = ["sam", "pat", "olive"];
  const texts = ["one", "two words", "0"];
  const urls = ["https://a.example.test/", "https://b.example.test/", "https://c.example.test/"];
  const hours = [1.5, 0, 8];
  const days = ["2031-01-02", "2031-03-04"];
  samples = {
    ...{ assignee: people, qaContact: people, cc: people, "fields.ownperson": people },
    ...{
      dependsOn: numbers.slice(0, 3),
      blocks: numbers.slice(3, 6),
      related: numbers.slice(6),
      "fields.ownbug": numbers,
    },
    ...{ seeAlso: urls, url: urls, "fields.ownurl": urls },
    ...{ whiteboard: texts, "fields.owntext": texts, "fields.ownlongText": texts, "fields.browser": texts },
    ...{ estimatedHours: hours, spentHours: hours, "fields.ownnumber": hours },
    ...{ deadline: days, "fields.owndate": days },
    "fields.owndateTime": days.map((day) => `${day}T04:05:00.000Z`),
    ...{ private: [true, false], "fields.ownboolean": [true, false] },
  };
});

const read = ({ id }) => ok(manager.get(`/bugs/${id}`));
const heldIn = (bug, input) => (input.startsWith("fields.") ? bug.fields[input.slice("fields.".length)] : bug[input]);

/** A form as it is drawn: what it offers by input, and a way to send it with these inputs changed. */
function formOf(html) {
  const controls = DomUtils.findAll(({ attribs }) => "name" in attribs, parseDocument(html).children);
  const offered = (name) =>
    controls
      .filter(({ attribs }) => attribs.name === name)
      .flatMap((control) =>
        control.attribs.type === "checkbox" ? control : DomUtils.getElementsByTagName("option", control),
      )
      .map(({ attribs }) => attribs.value)
      .filter(Boolean);
  const untouched = untouchedValues(html, PATH);
  function send(changes) {
    const inputs = Object.entries({ ...Object.fromEntries(untouched), ...changes });
    return manager.submit(
      PATH,
      inputs.flatMap(([name, values]) => [values].flat().map((value) => [name, value])),
    );
  }
  const inputs = [...untouched.keys()].filter((name) => untouched.has(`was.${name}`));
  const hasBoxes = (name) => controls.some(({ attribs }) => attribs.name === name && attribs.type === "checkbox");
  return { html, inputs, offered, hasBoxes, send };
}

async function open(...bugs) {
  return formOf(await ok(manager.page(`${PATH}?${bugs.map(({ key }) => `bug=${key}`).join("&")}`)));
}

/** These change each other, and have tests of their own below. */
const ENTANGLED = ["product", "status", "resolution", "duplicateOf", "component"];

function rowsOf(form) {
  return form.inputs
    .filter((input) => !ENTANGLED.includes(input))
    .map((input) => {
      const modes = form.offered(`mode.${input}`);
      const values = samples[input] ?? form.offered(input);
      expect(values.length, `values to try in ${input}`).toBeGreaterThan(1);
      return { input, modes, values, isList: modes.includes("add") };
    });
}

function fillingOf({ modes, values, isList }) {
  const filled = fc.record({
    mode: fc.constantFrom(...(modes.length > 0 ? modes.filter((mode) => mode !== "clear") : [undefined])),
    items: fc.subarray(values, { minLength: 1, maxLength: isList ? 2 : 1 }),
  });
  const empty = fc.record({
    mode: fc.constantFrom(...(modes.length > 0 ? modes.filter((mode) => mode !== "remove") : [undefined])),
    items: fc.constant([]),
  });
  return fc.oneof(filled, empty);
}

function expectedOf({ isList }, held, { mode, items }) {
  if (mode === "clear") return isList ? [] : null;
  if (items.length === 0) return held;
  if (mode === "add") return [...new Set([...held, ...items])];
  if (mode === "remove") return held.filter((item) => !items.includes(item));
  return isList ? items : items[0];
}

/** No and never answered are one, and a list has no order. */
const comparable = (value) => (Array.isArray(value) ? value.toSorted() : value === false ? null : (value ?? null));

test("for any filling of the form, exactly the fields that were filled in change, as the form says", async () => {
  const bugs = [await file(manager), await file(manager)];
  const form = await open(...bugs);
  const rows = rowsOf(form);
  expect(rows.map(({ input }) => input)).toEqual(expect.arrayContaining(Object.keys(samples)));
  for (const { input, modes } of rows.filter(({ isList }) => isList)) expect(modes, input).toContain("clear");
  const full = rows.map(({ input, values, isList }) => [
    input.replace("fields.", ""),
    isList ? values.slice(0, 2) : values[0],
  ]);

  const fillings = fc.tuple(...rows.map(fillingOf));
  await fc.assert(
    fc.asyncProperty(fillings, async (filling) => {
      // One bug starts with every field filled, and the other as the last round has left it.
      await ok(manager.patch(`/bugs/${bugs[0].id}`, Object.fromEntries(full)));
      const before = await Promise.all(bugs.map(read));
      const changes = { once: crypto.randomUUID() };
      for (const [index, { input }] of rows.entries()) {
        const { mode, items } = filling[index];
        const texts = items.map((item) => String(item).replace(":00.000Z", ""));
        changes[input] = form.hasBoxes(input) ? texts : texts.join(", ");
        if (mode) changes[`mode.${input}`] = mode;
      }
      await ok(form.send(changes));

      for (const bug of before) {
        const after = await read(bug);
        for (const [index, row] of rows.entries()) {
          const expected = expectedOf(row, heldIn(bug, row.input) ?? (row.isList ? [] : null), filling[index]);
          const held = heldIn(after, row.input) ?? (row.isList ? [] : null);
          expect(comparable(held), `${row.input} ${JSON.stringify(filling[index])}`).toEqual(comparable(expected));
        }
        for (const name of [...ENTANGLED, "summary", "flags", "commentCount"]) expect(after[name]).toEqual(bug[name]);
      }
    }),
    { seed: 17, numRuns: 20, endOnFailure: true },
  );
});

test("Replace by with nothing is no change, while the API's empty list still empties", async () => {
  const bug = await file(manager, { keywords: ["red"], cc: ["pat"] });
  const answer = await (await open(bug)).send({ "mode.keywords": "replace", "mode.cc": "replace", cc: " , " });
  expect(answer.status).toBe(400);
  expect(await read(bug)).toMatchObject({ keywords: ["red"], cc: ["pat"] });
  await ok(manager.patch("/bugs", { bugs: [bug.id], edit: { keywords: [] } }));
  expect((await read(bug)).keywords).toEqual([]);
});

test.each([
  [{}, { assignee: "sam", cc: ["olive"] }],
  [
    { "mode.assignee": "clear", "mode.cc": "clear" },
    { assignee: null, cc: [] },
  ],
  [
    { "mode.cc": "replace", cc: "pat" },
    { assignee: "sam", cc: ["pat"] },
  ],
  [
    { "mode.cc": "remove", cc: "olive" },
    { assignee: "sam", cc: [] },
  ],
])("a new component's people give way to what the form says: %j", async (inputs, expected) => {
  const bug = await file(manager);
  await ok((await open(bug)).send({ component: "Cart", ...inputs }));
  expect(await read(bug)).toMatchObject({ component: "Cart", ...expected });
});

test("an original beside an open status is refused, also for a bug that has that status", async () => {
  const bug = await file(manager);
  const answer = await (await open(bug)).send({ status: bug.status, duplicateOf: linked[0].key });
  expect(answer.status).toBe(400);
  expect((await read(bug)).status).toBe(bug.status);
});

test("a resolution beside an open status is refused, also for a bug that has that resolution", async () => {
  const bug = await file(manager);
  await ok(manager.patch(`/bugs/${bug.id}`, { status: "RESOLVED" }));
  expect((await (await open(bug)).send({ status: "CONFIRMED", resolution: "FIXED" })).status).toBe(400);
  expect((await read(bug)).status).toBe("RESOLVED");
});

test("a move offers what the destination has, and says what it took out of the form", async () => {
  const bug = await file(manager, { component: "Cart", milestone: "1.0" });
  const filled = { product: "APP", component: "Cart", version: "1.0", "fields.browser": "Lynx", priority: "P1" };
  for (const action of ["refresh", ""]) {
    const form = formOf((await (await open(bug)).send({ ...filled, action })).body);
    expect(form.offered("component")).toEqual(["General", "Sync"]);
    expect([form.offered("milestone"), form.offered("version")]).toEqual([
      ["1.0", "APP 2"],
      ["unspecified", "1.0", "APP 2"],
    ]);
    expect(form.inputs.filter((input) => /browser|device/.test(input))).toEqual(["fields.device"]);
    expect(form.html).toMatch(/“Cart” is not available in App.*“Lynx” is not available in App/s);
    expect((await read(bug)).product).toBe("WEB");
    if (!action) await ok(form.send({ component: "Sync", "fields.device": "Phone" }));
  }
  expect(await read(bug)).toMatchObject({
    ...{ product: "APP", component: "Sync", milestone: "1.0", version: "1.0", priority: "P1" },
    fields: { device: "Phone" },
  });
  // `bug` still has the key from before the move, as a list that was open meanwhile does.
  expect((await open(bug)).offered("component")).toEqual(["General", "Sync"]);
});

test("bugs of two products are offered what both have, and each gets its own", async () => {
  const bugs = [await file(manager, { component: "Cart" }), await file(manager, { product: "APP", component: "Sync" })];
  const form = await open(...bugs);
  expect([form.offered("component"), form.offered("milestone")]).toEqual([["General"], ["1.0"]]);
  expect(form.inputs.filter((input) => /browser|device/.test(input))).toEqual([]);
  await ok(form.send({ milestone: "1.0" }));
  for (const bug of bugs) expect(await read(bug)).toMatchObject({ product: bug.product, milestone: "1.0" });
});

test("the form tells nothing of a product that its reader does not see", async () => {
  await ok(admin.post("/groups", { name: "insiders" }));
  await ok(admin.put("/groups/insiders/members/admin"));
  await ok(admin.post("/products", { key: "SEC", name: "Secrets", groups: ["insiders"] }));
  await ok(admin.post("/fields/component/values", { product: "SEC", name: "Vault" }));
  await ok(admin.post("/fields", { name: "exploit", type: "text", products: ["SEC"] }));
  const hidden = await file(admin, { product: "SEC", component: "Vault" });
  expect((await manager.get(`/bugs/${hidden.id}`)).status).toBe(404);
  const form = await open(hidden);
  const moving = await (await open(linked[0])).send({ product: "SEC", action: "refresh" });
  expect(form.html + moving.body).not.toMatch(/Vault|exploit|Secrets/);
});

test("a retired keyword can be removed from the bugs that have it", async () => {
  await ok(admin.post("/fields/keywords/values", { name: "grey" }));
  const bugs = [await file(manager, { keywords: ["grey", "red"] }), await file(manager, { keywords: ["red"] })];
  await ok(admin.patch("/fields/keywords/values/grey", { retired: true }));
  expect((await open(bugs[1])).offered("keywords")).not.toContain("grey");
  const form = await open(...bugs);
  expect(form.offered("keywords")).toContain("grey");
  expect(form.html).toContain("grey (retired");
  const results = await ok(form.send({ keywords: "grey", "mode.keywords": "remove" }));
  expect(results).not.toContain("cannot be chosen");
  for (const bug of bugs) expect((await read(bug)).keywords).toEqual(["red"]);
});

test("clearing a field that the destination lacks is named as taken out", async () => {
  const form = await open(await file(manager));
  const moving = await ok(form.send({ product: "APP", "mode.fields.browser": "clear", action: "refresh" }));
  expect(moving).toContain('data-about="fields.browser"');
});
