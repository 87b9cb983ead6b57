import { type Viewer, visibleParts } from "@lacewing/access";
import type { BugRecord } from "@lacewing/contracts";
import { holdsPhrase } from "@lacewing/query";
import type { Database } from "@lacewing/service";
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
  function check(id: number, text: string): void {
    for (const [phrase, ids] of holders) if (!ids.has(id) && holdsPhrase(text, phrase)) ids.add(id);
  }

  for (const { id, summary } of bugs) check(id, summary);
  const readable = [...new Set(bugs.map(({ product }) => product))].map((product) => ({
    bug: { $in: bugs.flatMap((bug) => (bug.product === product ? bug.id : [])) },
    ...visibleParts(caller, product, "comment.private"),
  }));
  const comments = db
    .collection<{ bug: number; comment: { text: string } }>(Entries(db).collection.name)
    .find({ $or: readable, comment: { $type: "object" } }, { projection: { _id: 0, bug: 1, "comment.text": 1 } });
  for await (const { bug, comment } of comments) check(bug, comment.text);
  return holders;
}
