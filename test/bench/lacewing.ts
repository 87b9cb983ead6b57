import { Catalog, ops } from "@lacewing/contracts";
import { connectOperator } from "@lacewing/service";
import { connectDatabase } from "../../libs/service/src/storage/database.ts";
import { recount } from "../../services/reports/src/copy/tallies.ts";
import { must, withSite } from "./bench-site.ts";
import { anyBug, browsers, commonWords, memberOf, PEOPLE, PRODUCTS, pickWith, rareWords } from "./corpus.ts";
import { madeUpText } from "./made-up-text.ts";
import { seedBugs } from "./seed-bugs.ts";

const account = (n) => ({ login: `person${n}`, email: `person${n}@example.test`, password: "everyone's password" });
const keyOf = (product) => `P${product}X`;

async function seed({ settings, admin }, size) {
  for (let n = 0; n < PRODUCTS; n++) await must(admin.post("/products", { key: keyOf(n), name: `Product ${n + 100}` }));
  await must(admin.post("/fields", { name: "build", type: "text" }));
  await must(admin.post("/fields", { name: "points", type: "number" }));
  await must(admin.post("/fields", { name: "browser", type: "choice", values: browsers }));
  const people = [];
  for (let n = 0; n < PEOPLE; n++) {
    const given = { ...account(n), name: `Person ${n}`, role: n === 0 ? "customer" : "developer" };
    people.push((await must(admin.post("/users", given))).id);
  }
  const [db, reportsDb] = await Promise.all(
    ["bugs", "reports"].map((name) => connectDatabase(name, settings.mongodbUrl)),
  );
  const operator = await connectOperator(settings);
  try {
    const catalog = new Catalog(await operator.client.call(ops.readCatalog, {}));
    await seedBugs(db, { ...size, catalog, people }, reportsDb);
    await recount(reportsDb);
  } finally {
    await Promise.all([operator.close(), db.close(), reportsDb.close()]);
  }
}

/** Loads the corpus, unless the folder has it from an earlier run. */
export function fillLacewing(place, size) {
  return withSite(place, async (site) => {
    if ((await must(site.admin.get("/products"))).items.length === 0) await seed(site, size);
  });
}

/** What `measure` needs, as a customer, from whom the private bugs are hidden. */
export async function lacewingOn(site, { count }) {
  const person = await site.signIn(account(0));
  const anyProduct = (random) => Math.floor(random() * PRODUCTS);
  const search = (words, least) => (random) => ({
    path: `/api/v1/bugs?limit=50&q=${pickWith(random)(words)}`,
    isRight: (text) => text.split('"summary":').length > least,
  });
  return {
    url: site.url,
    person,
    headersFor: () => [{ authorization: `Bearer ${person.token}` }],
    // A report waits for the copy of the bugs.
    catchUp: () => must(person.get("/reports/counts?q=id:1")),
    operations: {
      page(random) {
        const id = anyBug(random, count);
        return {
          path: `/bugs/${id}`,
          isRight: (text) => text.includes(`data-bug="${id}"`) && text.includes('id="c4"'),
        };
      },
      list: (random) => ({
        path: `/bugs?q=is:open+product:${keyOf(anyProduct(random))}`,
        isRight: (text) => text.split("data-row").length === 101,
      }),
      "rare-search": search(rareWords, 45),
      "common-search": search(commonWords, 50),
      get(random) {
        const id = anyBug(random, count);
        return { path: `/api/v1/bugs/${id}`, isRight: (text) => JSON.parse(text).id === id };
      },
      file(random) {
        const [product, summary] = [anyProduct(random), madeUpText(random, 50)];
        const cc = [`person${memberOf(product, random) || PRODUCTS}`];
        const body = { product: keyOf(product), summary, description: madeUpText(random, 400), cc };
        return { path: "/api/v1/bugs", body, isRight: (text) => JSON.parse(text).summary === summary };
      },
      comment(random) {
        const body = { text: madeUpText(random, 400) };
        return {
          path: `/api/v1/bugs/${anyBug(random, count)}/comments`,
          body,
          isRight: (text) => JSON.parse(text).text === body.text,
        };
      },
      report: (random) => ({
        path: `/reports/counts?rows=status&columns=priority&q=product:${keyOf(anyProduct(random))}`,
        isRight: (text) => text.includes("status:RESOLVED") || text.includes("status%3ARESOLVED"),
      }),
      similar: (random) => ({
        path: "/api/v1/similar-bugs",
        body: { summary: madeUpText(random, 50), description: madeUpText(random, 400) },
        isRight: (text) => JSON.parse(text).items.length > 0,
      }),
    },
  };
}
