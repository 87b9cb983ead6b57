import { linksBehindRevision, revisionFor, storedRevisionOf } from "@lacewing/access";
import { type BugRecord, conflict, invalid, type StoredChange } from "@lacewing/contracts";
import type { Database, Transaction } from "@lacewing/service";
import { findLinks } from "../bugs/find-bug.ts";
import { Entries } from "../history/entry-model.ts";
import { linksOfEntries, presentChanges } from "../history/present-entries.ts";
import { showEntries } from "../history/read-history.ts";
import type { Actor } from "../needs.ts";

/** These say together how a bug ended, so a change of one collides with a change of another. */
const OUTCOME = ["status", "resolution", "duplicateOf"];
const MOST_ENTRIES_SHOWN = 50;

const topicOf = (field: string): string => (OUTCOME.includes(field) ? "status" : field);

/** How far an edit is behind its bug. */
export interface Lag {
  /** The stored revision that the edit was made from. */
  from: number;
  /** The present revision, as the editor counts it. */
  current: number;
}

/** Nothing for an edit that names no revision, or the present one. */
export async function lagOf(
  db: Database,
  { session }: Transaction,
  actor: Actor,
  bug: BugRecord,
  revision: number | undefined,
): Promise<Lag | undefined> {
  if (revision === undefined) return undefined;
  const links = await findLinks(db, actor, linksBehindRevision(bug), session);
  const current = revisionFor(actor.caller, links, bug);
  if (revision > current) throw invalid("tooHigh", { field: "revision", limit: current });
  return revision === current ? undefined : { from: storedRevisionOf(actor.caller, links, bug, revision), current };
}

/**
 * Refuses an edit made from `revision` when someone has since changed a field that it would overwrite.
 * `overwriting` are its changes to the bug as it is now, so setting what the other already set is no collision.
 */
export async function checkCollisions(
  db: Database,
  transaction: Transaction,
  actor: Actor,
  bug: BugRecord,
  revision: number | undefined,
  overwriting: StoredChange[],
): Promise<void> {
  const lag = overwriting.length > 0 && (await lagOf(db, transaction, actor, bug, revision));
  if (!lag) return;

  const { session } = transaction;
  const since = await Entries(db)
    .find({ bug: bug.id, revision: { $gt: lag.from }, private: false }, null, { session })
    .sort({ sequence: 1 })
    .lean();
  // Colliding with a link that the editor may not see would tell them of it.
  const links = await findLinks(db, actor, linksOfEntries(actor.catalog, since), session);
  const seen = since.flatMap(({ changes }) => presentChanges(actor, links, changes));
  const touched = new Set(seen.map(({ field }) => topicOf(field)));
  const fields = overwriting
    .flatMap(({ field }) => actor.catalog.field(field)?.name ?? [])
    .filter((name) => touched.has(topicOf(name)));
  if (fields.length === 0) return;

  const meanwhile = await showEntries(db, actor, bug, since.slice(-MOST_ENTRIES_SHOWN));
  throw conflict("midAirCollision", { fields: fields.join(", ") }, { fields, revision: lag.current, meanwhile });
}

/**
 * Refuses an edit of a comment or an attachment that would overwrite these of its properties, which someone has changed
 * since. `current` is the comment or attachment as it is now.
 */
export function checkPartCollision(lag: Lag, fields: string[], current: object): void {
  if (fields.length === 0) return;
  const extra = { fields, revision: lag.current, meanwhile: [], current };
  throw conflict("midAirCollision", { fields: fields.join(", ") }, extra);
}
