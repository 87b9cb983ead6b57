import { type Viewer, visibleParts } from "@lacewing/access";
import type { BugRecord } from "@lacewing/contracts";
import { addParts, eachWord, lettersOfPhrase, lookForPhrase, noLetters } from "@lacewing/query";
import { type Database, forEachPaced, pacer } from "@lacewing/service";
import { Entries } from "../../history/entry-model.ts";

export type Candidate = Pick<BugRecord, "id" | "product" | "summary">;

/** For each phrase, those of these bugs that have it in a text that the viewer may read. */
export async function findPhrases(
  db: Database,
  { caller }: Viewer,
  phrases: string[],
  bugs: Candidate[],
): Promise<Map<string, Set<number>>> {
  const holders = new Map(phrases.map((phrase) => [phrase, new Set<number>()]));
  const wanted = [...holders].map(([phrase, ids]) => ({ phrase: lettersOfPhrase(phrase), ids }));
  const pace = pacer();
  async function check(id: number, text: string): Promise<void> {
    const missing = wanted.filter(({ ids }) => !ids.has(id));
    if (missing.length === 0) return;
    const letters = noLetters();
    await forEachPaced(pace, eachWord(text), (word) => addParts(letters, word));
    for (const { phrase, ids } of missing) {
      const search = lookForPhrase(letters, phrase);
      let step = await pace(() => search.next());
      while (!step.done) step = await pace(() => search.next());
      if (step.value) ids.add(id);
    }
  }

  for (const { id, summary } of bugs) await check(id, summary);
  const readable = [...new Set(bugs.map(({ product }) => product))].map((product) => ({
    bug: { $in: bugs.flatMap((bug) => (bug.product === product ? bug.id : [])) },
    ...visibleParts(caller, product, "comment.private"),
  }));
  const comments = db
    .collection<{ bug: number; comment: { text: string } }>(Entries(db).collection.name)
    .find({ $or: readable, comment: { $type: "object" } }, { projection: { _id: 0, bug: 1, "comment.text": 1 } });
  for await (const { bug, comment } of comments) await check(bug, comment.text);
  return holders;
}
