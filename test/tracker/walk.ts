import { expect } from "vitest";
import { readAddresses } from "./routes.ts";

/** Asking for these would end the walker's session. */
const ENDING = ["/rest/logout"];
const SEARCHES = [
  ...["/bugs", "/bug-ids", "/query-completions", "/products/WEB/release-notes", "/reports/counts"].map(
    (path) => `/api/v1${path}?q=`,
  ),
  ...["/bugs?q=", "/bugs/board?q=", "/rest/bug?quicksearch=", "/buglist.cgi?quicksearch="],
];

/**
 * All that a person is answered at every route that the gateway serves, by address.
 * `values` fill the routes' parameters, `queries` are put to each search, and `more` are further addresses.
 */
export async function walk(person, { values, queries, more }) {
  const searches = SEARCHES.flatMap((start) => queries.map((query) => start + encodeURIComponent(query)));
  const addresses = [...readAddresses(values), ...searches, ...more].filter((address) => !ENDING.includes(address));
  const answers = {};
  function keep(name, { status, bytes, headers }) {
    expect(status, name).toBeLessThan(500);
    answers[name] = `${status} ${headers.get("location")} ${bytes}`;
  }
  for (const address of addresses) keep(address, await person.page(address));
  keep("similar", await person.post("/similar-bugs", { summary: "kumquat jam", description: "kumquat" }));
  return answers;
}

export const addressesTelling = (answers, pattern) =>
  Object.keys(answers).filter((address) => pattern.test(answers[address]));
