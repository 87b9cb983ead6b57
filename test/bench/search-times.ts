import { Catalog, ops } from "@lacewing/contracts";
import { connectOperator } from "@lacewing/service";
import { connectDatabase } from "../../libs/service/src/storage/database.ts";
import { must, search } from "../search/searching.ts";
import { madeUpText, randomFrom } from "./made-up-text.ts";
import { commonWord, rareWord, seedBugs } from "./seed-bugs.ts";

const [PRODUCTS, PEOPLE] = [20, 500];
const [WARM_UP, RUNS] = [20, 100];

/** Gives the client of a customer who is on some of the bugs. */
export async function seedSite({ settings, admin, signIn }, count) {
  for (let n = 1; n <= PRODUCTS; n++) await must(admin.post("/products", { key: `P${n}X`, name: `Product ${n}` }));
  const sam = { login: "sam", email: "sam@example.test", password: "sam's own password" };
  const { id } = await must(admin.post("/users", sam));
  const [operator, db] = [await connectOperator(settings), await connectDatabase("bugs", settings.mongodbUrl)];
  try {
    const others = Array.from({ length: PEOPLE - 1 }, (_, n) => ({ login: `person${n}`, name: `Person ${n}` }));
    const { people } = await operator.client.call(ops.ensurePeople, { people: others, groups: [] });
    const catalog = new Catalog(await operator.client.call(ops.readCatalog, {}));
    const corpus = { count, catalog, people: [id, ...people.map((person) => person.id)] };
    await seedBugs(db, corpus, (done) => done % 10_000 === 0 && console.log(`${done} bugs`));
  } finally {
    await Promise.all([operator.close(), db.close()]);
  }
  return signIn(sam);
}

/** `rowsOf` makes one request and gives what it found, which must be something. */
async function time(operation, rowsOf) {
  const times = [];
  for (let run = 0; run < WARM_UP + RUNS; run++) {
    const start = performance.now();
    if (!(await rowsOf())?.length) throw new Error(`${operation} found nothing.`);
    times.push(performance.now() - start);
  }
  const sorted = times.slice(WARM_UP).sort((a, b) => a - b);
  const at = (share) => Math.round(10 * sorted[Math.floor(share * RUNS)]) / 10;
  return { operation, "median ms": at(0.5), "p95 ms": at(0.95) };
}

/** One request at a time, through the gateway. */
export async function timeSearches(person) {
  const random = randomFrom(7);
  const itemsOf = async (answer) => (await must(answer)).items;
  const similar = (characters) => () =>
    itemsOf(
      person.post("/similar-bugs", { summary: madeUpText(random, 50), description: madeUpText(random, characters) }),
    );
  const rowsOn = (path) => async () => (await must(person.page(path))).match(/data-row/g);
  const operations = {
    "Suggestions for a summary": similar(0),
    "Suggestions for a summary and description": similar(400),
    "Search, a word in 50 bugs": () => itemsOf(search(person, rareWord)),
    "Search, a word in 30% of bugs": () => itemsOf(search(person, commonWord)),
    "Search, is:open, counted exactly": () => itemsOf(search(person, "is:open")),
    "List page, 100 open bugs": rowsOn("/bugs"),
    "List page, one product, by priority": rowsOn("/bugs?q=is:open+product:P1X+sort:priority"),
    "Front page": rowsOn("/"),
  };
  const rows = [];
  for (const [name, rowsOf] of Object.entries(operations)) rows.push(await time(name, rowsOf));
  return rows;
}
