import { newBugRecord, wellKnown } from "@lacewing/contracts";
import { newId } from "@lacewing/service";
import { Bugs, toDocument } from "../../services/bugs/src/bugs/bug-model.ts";
import { Entries } from "../../services/bugs/src/history/entry-model.ts";
import { createSearchIndexes } from "../../services/bugs/src/search/search-indexes.ts";
import { indexNewBug } from "../../services/bugs/src/search/word-index.ts";
import { madeUpText, randomFrom } from "./made-up-text.ts";

const TEXTS = 5;
const BATCH = 500;

/** In 50 bugs, and in three of ten. */
export const [rareWord, commonWord] = ["xenolith", "everyday"];

function makeBug(random, id, { count, catalog, people }) {
  const pick = (items) => items[Math.floor(random() * items.length)];
  const product = pick(catalog.products);
  const open = random() < 0.25;
  const at = new Date(Date.UTC(2020, 0) + id * 60_000).toISOString();
  const bug = newBugRecord({
    ...{ id, key: `${product.key}-${id}`, product: product.id, summary: madeUpText(random, 50), createdAt: at },
    status: pick(catalog.optionsOf("status").filter((status) => status.open === open)).id,
    resolution: open ? null : wellKnown.fixed,
    component: catalog.optionsOf("component", product.id)[0].id,
    priority: pick(catalog.optionsOf("priority")).id,
    ...{ reporter: pick(people), assignee: pick(people), private: random() < 0.03, commentCount: TEXTS - 1 },
  });
  const planted = [id % Math.floor(count / 50) === 0 && rareWord, random() < 0.3 && commonWord].filter(Boolean);
  const entries = Array.from({ length: TEXTS }, (_, sequence) => {
    const text = [madeUpText(random, 400), ...(sequence === 1 ? planted : [])].join(" ");
    const comment = { number: sequence, text, format: "markdown", private: false, editedAt: null };
    const author = sequence === 0 ? bug.reporter : pick(people);
    return {
      _id: newId(),
      bug: id,
      sequence,
      revision: 1,
      author,
      at,
      changes: [],
      comment,
      attachment: null,
      private: false,
    };
  });
  return { bug, entries };
}

/**
 * Fills an empty site's products with the same made-up bugs every time. It writes straight into the bugs service's
 * database, with that service's own indexing: there are no events, and no bug can be filed afterwards.
 */
export async function seedBugs(db, corpus, onProgress = () => {}) {
  const random = randomFrom(20_260_101);
  const bugs = Bugs(db).collection;
  // Building these afterwards is several times faster.
  const large = (await bugs.indexes()).filter(({ key }) => key.words || key.terms);
  for (const { name } of large) await bugs.dropIndex(name);

  for (let first = 1; first <= corpus.count; first += BATCH) {
    const length = Math.min(BATCH, corpus.count - first + 1);
    const made = Array.from({ length }, (_, index) => makeBug(random, first + index, corpus));
    const documents = made.map(async ({ bug, entries }) => ({
      ...toDocument({ bug, tally: { entries: TEXTS - 1, comments: TEXTS - 1, attachments: 0 } }),
      ...(await indexNewBug(db, {}, bug, entries)),
    }));
    await bugs.insertMany(await Promise.all(documents));
    await Entries(db).collection.insertMany(made.flatMap(({ entries }) => entries));
    onProgress(first + length - 1);
  }
  await createSearchIndexes(db);
}
