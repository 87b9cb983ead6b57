import { type BugRecord, conflict, invalid, type StoredChange } from "@lacewing/contracts";
import type { Database, Transaction } from "@lacewing/service";
import { Entries } from "../history/entry-model.ts";
import { showEntries } from "../history/read-history.ts";
import type { Actor } from "../needs.ts";

/** These say together how a bug ended, so a change of one collides with a change of another. */
const OUTCOME = ["status", "resolution", "duplicateOf"];

const topicOf = (field: string): string => (OUTCOME.includes(field) ? "status" : field);

/**
 * Refuses an edit made from `revision` when someone has since changed a field that it would overwrite.
 * `overwriting` are its changes to the bug as it is now, so setting what the other already set is no collision.
 */
export async function checkCollisions(
  db: Database,
  { session }: Transaction,
  actor: Actor,
  bug: BugRecord,
  revision: number | undefined,
  overwriting: StoredChange[],
): Promise<void> {
  if (revision === undefined || revision === bug.revision || overwriting.length === 0) return;
  if (revision > bug.revision) throw invalid("tooHigh", { field: "revision", limit: bug.revision });

  const since = await Entries(db)
    .find({ bug: bug.id, revision: { $gt: revision }, private: false }, null, { session })
    .sort({ sequence: 1 })
    .lean();
  const touched = new Set(since.flatMap(({ changes }) => changes.map(({ field }) => topicOf(field))));
  const fields = overwriting.flatMap(({ field }) =>
    touched.has(topicOf(field)) ? (actor.catalog.field(field)?.name ?? []) : [],
  );
  if (fields.length === 0) return;

  const meanwhile = await showEntries(db, actor, bug, since.slice(-50));
  throw conflict("midAirCollision", { fields: fields.join(", ") }, { fields, revision: bug.revision, meanwhile });
}
