import { check } from "recheck";
import { expect, test } from "vitest";
import { patternsIn } from "./patterns.ts";
import { sources, templates } from "./sources.ts";

/** Patterns that are not linear, or are built at run time. Each is its file, a part of its source, and why it is safe. */
const exceptions = [
  ["libs/service/src/bus/connect-bus.ts", "[^,]*", "reads the setting natsUrl"],
  ["libs/service/src/settings/settings-schema.ts", "schemes.join", "reads settings"],
  ["libs/service/src/settings/settings-schema.ts", String.raw`[^\r\n]+@`, "reads the setting mailFrom"],
  ["libs/templating/src/pages/compile-page.ts", "(?<=^|", "reads the site's EJS files, which are code"],
  ["libs/templating/src/pages/compile-page.ts", "switch", "reads the site's EJS files, which are code"],
  ["deploy/cli/src/customising/check-pages.ts", "name.replaceAll", "reads the shipped templates"],
  ["deploy/cli/src/customising/check-pages.ts", "<%-", "reads the site's EJS files, which are code"],
  ["deploy/cli/src/servers/keycloak/obtain-keycloak.ts", "ERROR", "reads what Maven prints"],
  ["deploy/cli/src/servers/keycloak/obtain-keycloak.ts", "/+$", "reads the address of a mirror"],
  ["deploy/cli/src/servers/mongodb/mongodb-program.ts", "/+$", "reads the address of a mirror"],
  ["deploy/cli/src/servers/nats/nats-program.ts", "/+$", "reads the address of a mirror"],
  ["templates/en/default/bug/show.xml.ejs", "[?+-]", "splits a stored flag, whose name and login are short"],
  ["deploy/cli/src/backup/archive.ts", "storingServices", "is anchored, and the names of the services are fixed"],
  ["libs/contracts/src/import/import-operations.ts", "columnTargets", "is anchored, and ends in one of a few words"],
  ["services/bugs/src/search/similar/profile.ts", "ing|ed", "gets words of at most 40 letters"],
];

const excuses = ([file, part], { path, source }) => path === file && source.includes(part);
const patterns = [...sources, ...templates].flatMap(patternsIn);

/** A verdict rests on automata and on counted steps. `timeout` only ends an analysis that would never finish. */
const untimed = {
  timeout: 120_000,
  attackTimeout: null,
  incubationTimeout: null,
  seedingTimeout: null,
  recallTimeout: -1,
  randomSeed: 1,
};

/** Why a pattern cannot be trusted with a long text, or undefined when it takes linear time. */
async function faultOf({ source, flags }) {
  if (flags === undefined) return "is built at run time";
  const repeatsWithoutBound = /[*+]|,\}/.test(source);
  if (!repeatsWithoutBound) return undefined;
  const verdict = await check(source, flags, untimed);
  if (verdict.status === "safe") return undefined;
  return verdict.status === "vulnerable" ? `is slow on ${verdict.attack.pattern}` : "could not be analysed";
}

test("the sweep finds a slow pattern however it is written", async () => {
  const found = [
    { path: "literal.ts", text: String.raw`export const parts = (text: string) => text.split(/\s*,\s*/);` },
    { path: "constant.ts", text: 'const A = "a+"; export const slow = new RegExp(A + A + "$");' },
    { path: "built.ts", text: "export const matches = (text: string) => RegExp(text);" },
    { path: "page.ejs", text: '<p><%= title.replace(/ +$/, "") %></p>' },
  ].flatMap(patternsIn);
  const slow = expect.stringContaining("is slow on");
  expect(await Promise.all(found.map(faultOf))).toEqual([slow, slow, "is built at run time", slow]);
});

test("every regular expression takes linear time", { timeout: 900_000 }, async () => {
  expect(patterns.length).toBeGreaterThan(400);
  const faults = [];
  for (const pattern of patterns) {
    if (exceptions.some((exception) => excuses(exception, pattern))) continue;
    const fault = await faultOf(pattern);
    if (fault) faults.push(`${pattern.path}: /${pattern.source}/ ${fault}`);
  }
  expect(faults).toEqual([]);
});

test("each exception still has its pattern", () => {
  expect(exceptions.filter((exception) => !patterns.some((pattern) => excuses(exception, pattern)))).toEqual([]);
});
