import { linksBehindRevision, revisionFor, storedRevisionOf } from "@lacewing/access";
import { type BugRecord, conflict, type Field, invalid, type StoredChange } from "@lacewing/contracts";
import type { Database, Transaction } from "@lacewing/service";
import { findLinks } from "../bugs/find-bug.ts";
import { Entries } from "../history/entry-model.ts";
import { linksOfEntries, presentChanges } from "../history/present-entries.ts";
import { showEntries } from "../history/read-history.ts";
import type { Actor } from "../needs.ts";
import { fieldsAbove } from "./dependent-values.ts";
import { readGivenValues } from "./given-values.ts";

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

/** The revisions at which an editor read a bug. `fieldRevisions`, by name, take the place of `revision`. */
interface ReadAt {
  revision?: number;
  fieldRevisions?: Record<string, number>;
}

/**
 * Refuses an edit when someone has changed a field that it would overwrite since its editor read that field.
 * `overwriting` are its changes to the bug as it is now, so setting what the other already set is no collision.
 * `leftOut` are the fields whose values it gives in vain. One collides when it is someone else who has hidden it.
 */
export async function checkCollisions(
  db: Database,
  transaction: Transaction,
  actor: Actor,
  bug: BugRecord,
  { revision, fieldRevisions }: ReadAt,
  overwriting: StoredChange[],
  leftOut: Field[],
): Promise<void> {
  const { catalog } = actor;
  const own = readGivenValues(actor, { fields: fieldRevisions });
  const overwritten = overwriting.flatMap((change) => catalog.field(change.field) ?? []);
  const behind: (Lag & { name: string; topics: string[] })[] = [];
  for (const field of [...overwritten, ...leftOut]) {
    const lag = await lagOf(db, transaction, actor, bug, own.has(field) ? Number(own.get(field)) : revision);
    const watched = leftOut.includes(field) ? fieldsAbove(catalog, field) : [field];
    if (lag) behind.push({ ...lag, name: field.name, topics: watched.map(({ name }) => topicOf(name)) });
  }
  if (behind.length === 0) return;

  const { session } = transaction;
  const earliestOf = (lags: Lag[]): number => Math.min(...lags.map(({ from }) => from));
  const since = await Entries(db)
    .find({ bug: bug.id, revision: { $gt: earliestOf(behind) }, private: false }, null, { session })
    .sort({ sequence: 1 })
    .lean();
  // Colliding with a link that the editor may not see would tell them of it.
  const links = await findLinks(db, actor, linksOfEntries(catalog, since), session);
  const lastTouched = new Map<string, number>();
  for (const entry of since) {
    for (const { field } of presentChanges(actor, links, entry.changes))
      lastTouched.set(topicOf(field), entry.revision);
  }
  const colliding = behind.filter(({ topics, from }) => topics.some((topic) => (lastTouched.get(topic) ?? 0) > from));
  if (!colliding[0]) return;

  const fields = colliding.map(({ name }) => name);
  const unread = since.filter((entry) => entry.revision > earliestOf(colliding));
  const meanwhile = await showEntries(db, actor, bug, unread.slice(-MOST_ENTRIES_SHOWN));
  throw conflict(
    "midAirCollision",
    { fields: fields.join(", ") },
    { fields, revision: colliding[0].current, meanwhile },
  );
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
