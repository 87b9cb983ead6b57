import { madeUpText, randomFrom } from "./made-up-text.ts";

export const PRODUCTS = 20;
export const PEOPLE = 500;
export const TEXTS = 5;
/** Each in 50 bugs. */
export const rareWords = [..."abcdefghijklmnopqrtu"].map((letter) => `xenolith${letter}`);
/** Each in three bugs of ten. */
export const commonWords = ["everyday", "workaday", "humdrum"];
export const browsers = ["Firefox", "Chromium", "Safari"];

export const pickWith = (random) => (items) => items[Math.floor(random() * items.length)];
/** One of the 25 people who work on a product. */
export const memberOf = (product, random) => product + PRODUCTS * Math.floor((random() * PEOPLE) / PRODUCTS);
/** Known from the number alone, so that a client can ask for bugs that it may see. */
const isPrivate = (id) => id % 33 === 0;

/** The same bugs every time, in batches. Products, people, statuses and priorities are numbers from 0. */
export function* corpusOf({ count, characters = 400 }, batch = 500) {
  const random = randomFrom(20_260_101);
  const below = (limit) => Math.floor(random() * limit);
  function bugAt(id) {
    // The first is larger, for release notes of over 10,000 bugs.
    const product = random() < 0.06 ? 0 : below(PRODUCTS);
    const planted = [rareWords[id % Math.floor(count / 50)] ?? [], commonWords.filter(() => random() < 0.3)].flat();
    const texts = Array.from({ length: TEXTS }, (_, n) => ({
      text: [madeUpText(random, characters), ...(n === 1 ? planted : [])].join(" "),
      author: below(PEOPLE),
    }));
    return {
      ...{
        id,
        product,
        texts,
        summary: madeUpText(random, 50),
        at: new Date(Date.UTC(2020, 0) + id * 60_000).toISOString(),
      },
      ...{ open: random() < 0.25, status: below(2), priority: below(5), private: isPrivate(id) },
      ...{ reporter: texts[0].author, assignee: memberOf(product, random) },
      fields: { build: `b${below(1_000)}`, browser: browsers[below(browsers.length)], points: below(14) },
    };
  }
  for (let first = 1; first <= count; first += batch)
    yield Array.from({ length: Math.min(batch, count - first + 1) }, (_, n) => bugAt(first + n));
}

/** The number of a bug that everyone may see. */
export function anyBug(random, count) {
  const id = 1 + Math.floor(random() * count);
  return isPrivate(id) ? id - 1 : id;
}
