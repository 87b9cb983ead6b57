import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { product } from "@lacewing/service/boot";
import { expect, test } from "vitest";

/** Ways to write an assertion that also holds when there is nothing to look at, each with what to write instead. */
const emptyAssertions = [
  [/\.every\(.*\.toBe(\(true|Truthy)/s, "`every` holds for an empty list: compare the list, or a set of its values"],
  [/\.some\(.*\.toBe(\(false|Falsy)/s, "`some` is false for an empty list: compare the list, or a set of its values"],
  [/\(await \w+\.(page|get)\(.*\.(body|bytes)\b.*\.not\.to(Contain|Match)/s, "an error lacks it too: use `ok(…)`"],
];

function faultsIn(text) {
  const assertions = text.match(/\bexpect[.(].*?;$/gms) ?? [];
  return assertions.flatMap((assertion) =>
    emptyAssertions.flatMap(([pattern, advice]) => (pattern.test(assertion) ? `${assertion} (${advice})` : [])),
  );
}

test.each([
  ["expect(log.every(({ sent }) => sent)).toBe(true);", 1],
  ["expect(\n  log.some(({ failed }) => failed),\n).toBe(false);", 1],
  ['expect((await sam.page("/")).body).not.toContain("secret");', 1],
  ['expect(await ok(sam.page("/"))).not.toContain("secret");', 0],
  ["expect(log.some(({ failed }) => failed)).toBe(true);\nexpect(done).toBe(false);", 0],
])("%j has %i faults", (text, count) => {
  expect(faultsIn(text)).toHaveLength(count);
});

test("no assertion passes on an empty list or on an error page", () => {
  const paths = ["libs", "services", "deploy", "test"]
    .flatMap((folder) => readdirSync(join(product.root, folder), { recursive: true }).map((name) => join(folder, name)))
    .filter((path) => path.endsWith(".test.ts") && !path.includes("node_modules"))
    .filter((path) => path !== join("test", "project", "assertions.test.ts"));
  expect(paths.length).toBeGreaterThan(50);
  const faults = paths.flatMap((path) =>
    faultsIn(readFileSync(join(product.root, path), "utf8")).map((fault) => `${path}: ${fault}`),
  );
  expect(faults).toEqual([]);
});
