import { setImmediate } from "node:timers/promises";
import { toStoredBug } from "@lacewing/access";
import { newBugRecord, wellKnown } from "@lacewing/contracts";
import { newId } from "@lacewing/service";
import { Bugs, toDocument } from "../../services/bugs/src/bugs/bug-model.ts";
import { reserveUpTo } from "../../services/bugs/src/counters.ts";
import { Entries } from "../../services/bugs/src/history/entry-model.ts";
import { indexNewBug } from "../../services/bugs/src/search/word-index.ts";
import { corpusOf, TEXTS } from "./corpus.ts";

function toRecord({ catalog, people }, given, keyNumbers) {
  const { id, summary, open, at } = given;
  const product = catalog.products[given.product % catalog.products.length];
  const person = (number) => people[number % people.length];
  keyNumbers.set(product.id, (keyNumbers.get(product.id) ?? 0) + 1);
  const custom = Object.entries(given.fields).flatMap(([name, value]) => {
    const field = catalog.findField(name);
    return field ? [[field.id, catalog.findOptions(field.id, String(value))[0]?.id ?? value]] : [];
  });
  const bug = newBugRecord({
    ...{ id, key: `${product.key}-${keyNumbers.get(product.id)}`, product: product.id, summary, createdAt: at },
    status: catalog
      .optionsOf("status")
      .filter((status) => status.open === open)
      .at(given.status - 2).id,
    ...{ resolution: open ? null : wellKnown.fixed, closedAt: open ? null : at },
    component: catalog.optionsOf("component", product.id)[0].id,
    priority: catalog.optionsOf("priority")[given.priority].id,
    ...{ reporter: person(given.reporter), assignee: person(given.assignee), private: given.private },
    ...{ commentCount: TEXTS - 1, fields: Object.fromEntries(custom) },
  });
  const entries = given.texts.map(({ text, author }, sequence) => ({
    ...{ _id: newId(), bug: id, sequence, revision: 1, author: person(author), at, changes: [] },
    comment: { number: sequence, text, format: "markdown", private: false, editedAt: null },
    ...{ attachment: null, private: false },
  }));
  return { bug, entries };
}

/**
 * Fills an empty site's products with the corpus. It writes straight into the databases, with the bugs service's own
 * indexing, so there are no events. `reportsDb` gets its copy as if there had been.
 */
export async function seedBugs(db, corpus, reportsDb) {
  const bugs = Bugs(db).collection;
  const keyNumbers = new Map();
  // Building these afterwards is several times faster.
  const indexes = (await bugs.indexes()).filter(({ name }) => name !== "_id_");
  await bugs.dropIndexes();
  let writing;
  for (const batch of corpusOf(corpus)) {
    const made = batch.map((given) => toRecord(corpus, given, keyNumbers));
    const documents = made.map(async ({ bug, entries }) => ({
      ...toDocument({ bug, tally: { entries: TEXTS - 1, comments: TEXTS - 1, attachments: 0 } }),
      ...(await indexNewBug(db, {}, bug, entries)),
    }));
    const copies = made.map(({ bug, entries }) => ({
      ...toStoredBug(bug),
      position: 0,
      texts: { description: entries[0].comment.text, lastComment: entries.at(-1).comment.text, fields: {} },
    }));
    await writing;
    writing = Promise.all([
      bugs.insertMany(await Promise.all(documents)),
      Entries(db).collection.insertMany(made.flatMap(({ entries }) => entries)),
      reportsDb?.collection("bugs").insertMany(copies),
    ]);
    await setImmediate();
  }
  await writing;
  // One at a time, each has all of the memory for sorting.
  for (const index of indexes) await bugs.createIndexes([index]);
  await reserveUpTo(db, "bugs", corpus.count);
  for (const [product, last] of keyNumbers) await reserveUpTo(db, `keys ${product}`, last);
}
