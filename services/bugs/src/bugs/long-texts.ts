import type { Caller, OutputOf, ops, RequestOf } from "@lacewing/contracts";
import { Entries } from "../history/entry-model.ts";
import type { Needs } from "../needs.ts";
import { Bugs } from "./bug-model.ts";

/** In the order of `numbers`. A bug that is gone has empty texts. */
export async function readLongTexts(
  { db, catalog }: Needs,
  _caller: Caller,
  { bugs: numbers }: RequestOf<typeof ops.readLongTexts>,
): Promise<OutputOf<typeof ops.readLongTexts>> {
  const long = (await catalog()).fields.filter(({ type }) => type === "longText");
  const bugs = await Bugs(db)
    .find({ _id: { $in: numbers } }, { fields: 1, tally: 1, commentCount: 1 })
    .lean();
  // The last entry is mostly the last comment, which spares a query for each bug.
  const ends = bugs.map(({ _id, tally }) => ({ bug: _id, sequence: { $in: [0, tally.entries] } }));
  const entries = ends.length > 0 ? await Entries(db).find({ $or: ends, "comment.private": false }).lean() : [];
  const items = numbers.map(async (number) => {
    const bug = bugs.find(({ _id }) => _id === number);
    const own = entries.filter((entry) => entry.bug === number);
    let last = own.find(({ sequence }) => sequence > 0) ?? null;
    if (bug?.commentCount)
      last ??= await Entries(db)
        .findOne({ bug: number, sequence: { $gt: 0 }, "comment.private": false })
        .sort({ sequence: -1 })
        .lean();
    return {
      description: own.find(({ sequence }) => sequence === 0)?.comment?.text ?? "",
      lastComment: last?.comment?.text ?? "",
      fields: Object.fromEntries(
        long.flatMap(({ id }) => (bug && id in bug.fields ? [[id, String(bug.fields[id])]] : [])),
      ),
    };
  });
  return { items: await Promise.all(items) };
}
