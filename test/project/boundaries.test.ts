import { dirname, join } from "node:path";
import { serviceNames } from "@lacewing/contracts";
import { expect, test } from "vitest";
import { sources } from "./sources.ts";

const packageOf = (path) => path.split("/").slice(0, 2).join("/");
const imports = sources.flatMap(({ path, text }) =>
  Array.from(text.matchAll(/(?:from |import\(?\s*)"([^"]+)"/g), ([, target]) => ({ path, target })),
);
const parts = imports.filter(({ path }) => !path.startsWith("deploy/"));

test("a service imports no other service, and a lib none at all", () => {
  expect(parts.length).toBeGreaterThan(500);
  expect(parts.filter(({ target }) => serviceNames.some((name) => target.startsWith(`@lacewing/${name}`)))).toEqual([]);
});

test("no relative import leaves its package", () => {
  const leaves = ({ path, target }) =>
    target.startsWith(".") && packageOf(join(dirname(path), target)) !== packageOf(path);
  expect(imports.filter(({ target }) => target.startsWith(".")).length).toBeGreaterThan(500);
  expect(imports.filter(leaves)).toEqual([]);
});

test("a service has only the database that the runtime gives it, and the gateway has none", () => {
  const opens = /createConnection|MongoClient|mongoose\.connect|\.useDb\(|\.db\((?!db\.name\))/;
  expect(
    sources.filter(({ path, text }) => path.startsWith("services/") && opens.test(text)).map(({ path }) => path),
  ).toEqual([]);
  const stores = /"mongoose"|defineModel|runService/;
  expect(sources.filter(({ path, text }) => path.startsWith("services/gateway/") && stores.test(text))).toEqual([]);
});
