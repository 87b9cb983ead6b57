import { Catalog, newBugRecord, roles, visitor } from "@lacewing/contracts";
import fc from "fast-check";
import mongoose from "mongoose";
import { afterAll, beforeAll, expect, test } from "vitest";
import { startServers } from "../../../test/harness/index.ts";
import { canSeeBug, canSeePart, toStoredBug, visibleBugs, visibleParts } from "./bug-visibility.ts";

const seed = 20_261_220;
const [people, groups] = [
  ["a", "b", "c", "d"],
  ["g1", "g2", "g3"],
];
const products = [
  { id: "public", visibility: "anyone", groups: ["g1"] },
  { id: "inside", visibility: "signedIn", groups: [] },
  { id: "closed", visibility: "groups", groups: ["g1", "g2"] },
].map((product) => ({ ...product, key: product.id, name: product.id }));
const catalog = new Catalog({ products, fields: [], options: [] });

const person = fc.constantFrom(...people);
const role = fc.constantFrom(...roles);
const productId = fc.constantFrom(...products.map(({ id }) => id));
const anyCaller = fc.oneof(
  { weight: 1, arbitrary: fc.constant(visitor) },
  {
    weight: 12,
    arbitrary: fc
      .record({
        id: person,
        role,
        administrator: fc.boolean(),
        groups: fc.subarray(groups),
        productRoles: fc.dictionary(productId, role),
      })
      .map((given) => ({ ...visitor, ...given })),
  },
);
const anyBug = fc.record({
  ...{ product: productId, private: fc.boolean(), groups: fc.subarray(groups), reporter: person },
  ...{
    assignee: fc.option(person, { freq: 2 }),
    qaContact: fc.option(person, { freq: 2 }),
    cc: fc.subarray(people, { maxLength: 2 }),
  },
  ...{ reporterAccess: fc.boolean(), ccAccess: fc.boolean() },
});

let db;
beforeAll(async () => {
  db = await mongoose.createConnection((await startServers()).settings.mongodbUrl).asPromise();
});
afterAll(() => db.close());

const idsOf = async (collection, filter) =>
  (await db.collection(collection).find(filter).sort({ _id: 1 }).toArray()).map(({ _id }) => _id);

test("the predicate and the database filter agree on which bugs anyone sees", async () => {
  const bugs = fc.sample(anyBug, { seed, numRuns: 500 }).map((given, id) => newBugRecord({ ...given, id }));
  await db.collection("bugs").insertMany(bugs.map(toStoredBug));
  const counts = new Set();
  await fc.assert(
    fc.asyncProperty(anyCaller, async (caller) => {
      const expected = bugs.filter((bug) => canSeeBug(caller, catalog, bug)).map(({ id }) => id);
      counts.add(expected.length);
      expect(await idsOf("bugs", visibleBugs(caller, catalog))).toEqual(expected);
    }),
    { seed, numRuns: 200 },
  );
  expect(counts.size).toBeGreaterThan(20);
});

test("they agree on comments and attachments too", async () => {
  const parts = people.flatMap((author) =>
    [true, false].map((mark) => ({ _id: `${author} ${mark}`, author, private: mark })),
  );
  await db.collection("parts").insertMany(parts);
  await fc.assert(
    fc.asyncProperty(anyCaller, productId, async (caller, product) => {
      const expected = parts.filter((part) => canSeePart(caller, product, part)).map(({ _id }) => _id);
      expect(await idsOf("parts", visibleParts(caller, product))).toEqual(expected.sort());
    }),
    { seed, numRuns: 100 },
  );
});

test.each([
  ["a customer, a private bug", {}, { private: true }, false],
  ["an administrator who is no developer, a private bug", { administrator: true }, { private: true }, false],
  ["a developer of the product, a private bug", { productRoles: { inside: "developer" } }, { private: true }, true],
  ["someone on the CC, a private bug", {}, { private: true, cc: ["a"] }, true],
  ["a manager in one of its two groups", { role: "manager", groups: ["g1"] }, { groups: ["g1", "g2"] }, false],
  ["a guest in both of its groups", { groups: ["g1", "g2"] }, { groups: ["g1", "g2"] }, true],
  ["its assignee, in a product closed to them", {}, { product: "closed", assignee: "a" }, false],
])("%s", (_name, standing, bug, visible) => {
  const record = newBugRecord({ product: "inside", reporter: "b", ...bug });
  expect(canSeeBug({ ...visitor, id: "a", ...standing }, catalog, record)).toBe(visible);
});
