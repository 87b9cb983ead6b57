import { type BugRecord, invalid, itemsOf, type StoredChange } from "@lacewing/contracts";
import { type Database, findInSlices, type Transaction } from "@lacewing/service";
import { Bugs } from "../bugs/bug-model.ts";
import { takeTurn } from "../counters.ts";

const directed = ["dependsOn", "blocks", "duplicateOf"] as const;
type Directed = (typeof directed)[number];

const targetsOf = (bug: Pick<BugRecord, Directed>, field: Directed): number[] => itemsOf(bug[field]).map(Number);

/** Whether following a field from these bugs, never through the edited one, arrives at one of `goals`. */
async function reaches(
  db: Database,
  { session }: Transaction,
  search: { field: Directed; starts: number[]; goals: number[]; edited: number },
): Promise<boolean> {
  const seen = new Set([search.edited]);
  for (let front = search.starts; front.length > 0; ) {
    if (front.some((id) => search.goals.includes(id))) return true;
    const fresh = [...new Set(front)].filter((id) => !seen.has(id));
    for (const id of fresh) seen.add(id);
    const found = await findInSlices(fresh, (slice) =>
      Bugs(db)
        .find({ _id: { $in: slice } }, { [search.field]: 1 }, { session })
        .lean(),
    );
    front = found.flatMap((bug) => targetsOf(bug, search.field));
  }
  return false;
}

/** Refuses a new link that would close a cycle. The refusal names no bug, as those on the way may be hidden. */
export async function checkLinks(db: Database, transaction: Transaction, bug: BugRecord, changes: StoredChange[]) {
  for (const field of directed) {
    const starts = changes.flatMap((change) => (change.field === field ? itemsOf(change.to).map(Number) : []));
    if (starts.length === 0) continue;
    await takeTurn(db, transaction, "links");
    // The other bugs do not show this edit yet, so a way back to this bug is one to any bug that it links from.
    const goals = field === "duplicateOf" ? [bug.id] : bug[field === "blocks" ? "dependsOn" : "blocks"];
    if (await reaches(db, transaction, { field, starts, goals, edited: bug.id })) throw invalid("linkCycle", { field });
  }
}
