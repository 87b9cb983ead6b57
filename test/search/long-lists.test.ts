import { Catalog, Directory, ops } from "@lacewing/contracts";
import { afterAll, beforeAll, expect, test } from "vitest";
import { connectDatabase } from "../../libs/service/src/storage/database.ts";
import { countMatches } from "../../services/bugs/src/search/count-matches.ts";
import { findPage } from "../../services/bugs/src/search/find-matches.ts";
import { planSearch } from "../../services/bugs/src/search/plan-search.ts";
import { startSite } from "../harness/index.ts";
import { keysOf, must, newProduct, services } from "./searching.ts";

const MOST_IDS = 3;
/** So long that its words are kept outside the bug's document. */
const padding = " filler".repeat(3_000);
let site, db, people;

beforeAll(async () => {
  site = await startSite({ services, smtp: false });
  const { admin } = site;
  const file = await newProduct(site, "WEB");
  people = { sam: await site.person("sam", "developer"), pat: await site.person("pat") };
  for (let number = 1; number <= 24; number++) {
    const key = await file(`Bug ${number}`, { private: number % 7 === 0, priority: `P${1 + (number % 2)}` });
    const comment = (text, isPrivate) => must(people.sam.post(`/bugs/${key}/comments`, { text, private: isPrivate }));
    if (number % 2 === 0) await must(people.sam.patch(`/bugs/${key}`, { priority: "P4" }));
    if (number % 3 === 0) await comment(`${number % 2 ? "red fox" : "fox red"}${padding}`, number % 9 === 0);
    if (number % 4 === 0) await must(admin.patch(`/bugs/${key}`, { dependsOn: [number - 1, number - 2] }));
    if (number % 5 === 0)
      await must(admin.post(`/bugs/${key}/attachments?filename=a.txt&private=${number > 5}`, "text"));
  }
  db = await connectDatabase("bugs", site.settings.mongodbUrl);
});
afterAll(() => db?.close());

async function viewerOf(person) {
  const { client } = site.operator;
  return {
    caller: (await client.call(ops.actFor, { person: person.id })).caller,
    catalog: new Catalog(await client.call(ops.readCatalog, {})),
    directory: new Directory(await client.call(ops.readDirectory, {})),
  };
}

function numbersListedIn(filter) {
  if (typeof filter !== "object" || filter === null) return 0;
  const own = filter.$in?.filter((value) => typeof value === "number").length ?? 0;
  return Object.values(filter).reduce((sum, part) => sum + numbersListedIn(part), own);
}

const lookups = [
  "priority was P1",
  "changed:priority",
  "changed:dependsOn",
  "changedby:sam",
  "commenter:sam",
  "has:dependsOn",
  "dependsOn:2,3,6,7,10,11",
  "fox",
  '"red fox"',
];

test.each([
  ...lookups.flatMap((term) => [term, `-(${term})`]),
  "has:attachment has:attachment",
  "(commenter:sam OR has:blocks) -changed:priority sort:priority",
  "dependsOn:2,3 OR dependsOn:2,3 OR dependsOn:10,11",
])("“%s” gives the same pages and count when its lists of bugs are too long for one query", async (q) => {
  let tookLongWay = false;
  for (const person of Object.values(people)) {
    const plan = await planSearch(db, await viewerOf(person), q, MOST_IDS);
    expect(numbersListedIn(plan.asked)).toBeLessThanOrEqual(MOST_IDS);
    tookLongWay ||= plan.confirm !== undefined;
    const keys = [];
    for (let page = {}; page.next !== null; ) {
      page = await findPage(db, plan, { limit: 4, cursor: page.next }, ["id", "key"]);
      keys.push(...page.items.map(({ key }) => key));
    }
    expect(keys.length).toBeGreaterThan(0);
    expect(keys).toEqual(await keysOf(person, q));
    expect(await countMatches(db, plan, false)).toEqual({ total: keys.length, totalIsExact: true });
  }
  expect(tookLongWay).toBe(true);
});
