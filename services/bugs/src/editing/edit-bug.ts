import { linksOf } from "@lacewing/access";
import {
  type BugEdit,
  type BugRecord,
  type Field,
  invalid,
  type Product,
  type StoredChange,
} from "@lacewing/contracts";
import { type Database, idOf, type Transaction } from "@lacewing/service";
import { findBug, findLinks, getBug } from "../bugs/find-bug.ts";
import { Entries, type Entry } from "../history/entry-model.ts";
import { checkLinks } from "../links/check-links.ts";
import { mirrorLinks } from "../links/mirror-links.ts";
import type { Actor, Needs } from "../needs.ts";
import { checkAllowed } from "../rules/can-change.ts";
import { stepsOf } from "../rules/steps.ts";
import { checkCollisions } from "./collisions.ts";
import { movedTo } from "./defaults.ts";
import { diffBugs } from "./diff-bugs.ts";
import { applyGivenValues, type GivenValues, isRelative, readGivenValues } from "./given-values.ts";
import { checkAliasIsFree, getOpenProduct, nextKey } from "./identity.ts";
import { type NewComment, recordEdit } from "./record-edit.ts";
import { onlyOnce } from "./repeated-requests.ts";
import { checkRequired, checkTransition, type Draft, settle } from "./settle.ts";

export interface Edit {
  reference: string;
  /** By field name, as `bugEdit` has them. */
  values: Record<string, unknown>;
  comment?: NewComment;
  revision?: number;
  idempotencyKey?: string;
  batch?: string;
}

export function toEdit({ comment, ...values }: BugEdit): Pick<Edit, "values" | "comment"> {
  return { values, comment: typeof comment === "string" ? { text: comment, private: false } : comment };
}

interface Edited {
  bug: BugRecord;
  /** Null when there was nothing to change. */
  entry: Entry | null;
}

export async function withGivenValues(
  db: Database,
  { session }: Transaction,
  actor: Actor,
  bug: BugRecord,
  given: GivenValues,
): Promise<BugRecord> {
  const aboutLinks = [...given.keys()].some(({ type }) => type === "bug" || type === "bugs");
  const links = await findLinks(db, actor, aboutLinks ? linksOf(actor.catalog, bug) : [], session);
  const findNumber = async (reference: string) => (await findBug(db, actor, reference, session))?.bug.id;
  return applyGivenValues({ actor, bug, findBug: findNumber }, links, given);
}

function destinationOf(actor: Actor, bug: BugRecord, given: GivenValues): Product | undefined {
  const named = given.get(actor.catalog.field("product") as Field);
  if (named === undefined || actor.catalog.findProduct(String(named))?.id === bug.product) return undefined;
  if (typeof named !== "string" || named.trim() === "") throw invalid("required", { field: "product" });
  return getOpenProduct(actor, named);
}

/** Rules judge what was asked, and the outcome that it leads to; not what follows by itself, such as a default CC. */
function judged(requested: StoredChange[], changes: StoredChange[]): StoredChange[] {
  const outcome = changes.filter(({ field, to }) => field === "status" || (field === "resolution" && to !== null));
  return [...requested.filter(({ field }) => !outcome.some((each) => each.field === field)), ...outcome];
}

async function applyEdit(needs: Needs, transaction: Transaction, actor: Actor, edit: Edit): Promise<Edited> {
  const { db } = needs;
  const { catalog } = actor;
  const loaded = await getBug(db, actor, edit.reference, transaction.session);
  const before = loaded.bug;
  const comment = edit.comment?.text.trim() ? edit.comment : undefined;

  // Validate
  const given = readGivenValues(catalog, edit.values);
  const destination = destinationOf(actor, before, given);
  const placed = destination ? movedTo(catalog, before, destination.id) : before;
  const wanted = await withGivenValues(db, transaction, actor, placed, given);
  const givenById = new Map([...given].map(([field, value]) => [field.id, value]));
  const requested = diffBugs(catalog, before, wanted).filter(({ field }) => givenById.has(field));
  const overwriting = requested.filter(({ field }) => !isRelative(givenById.get(field) ?? null));
  await checkCollisions(db, transaction, actor, before, edit.revision, overwriting);

  const asked = new Set(requested.map(({ field }) => field));
  const draft: Draft = { catalog, before, asked, comment, editor: idOf(actor.caller), at: new Date().toISOString() };
  let after = settle(draft, wanted);
  const changes = diffBugs(catalog, before, after);
  if (changes.length === 0 && !comment) return { bug: before, entry: null };

  // Authorise
  const steps = judged(requested, changes).flatMap((change) => stepsOf(actor, before, change));
  checkAllowed(actor, before, comment ? [...steps, { subjects: ["comment"] }] : steps);
  checkTransition(draft, after);
  checkRequired(catalog, before, after);
  if (asked.has("alias")) await checkAliasIsFree(db, transaction, after);
  await checkLinks(db, transaction, after, changes);

  // Write
  if (destination)
    after = { ...after, key: await nextKey(db, destination), formerKeys: [...after.formerKeys, after.key] };
  const edited = await recordEdit(db, transaction, actor, {
    before: loaded,
    after,
    changes,
    comment,
    batch: edit.batch,
  });
  await mirrorLinks(needs, transaction, actor, edited.bug, changes, edit.batch);
  return edited;
}

/** The command behind every change of a bug's fields and every comment, whichever way it came in. */
export async function editBug(needs: Needs, actor: Actor, edit: Edit): Promise<Edited> {
  const { idempotencyKey: key, ...content } = edit;
  let fresh: Edited | undefined;
  // Taking turns here spares the database the conflicts of many who write to one bug.
  const done = await needs.queue(`bug ${edit.reference}`, () =>
    onlyOnce(needs, { caller: actor.caller, key, content }, async (transaction) => {
      fresh = await applyEdit(needs, transaction, actor, edit);
      return { bug: fresh.bug.id, entry: fresh.entry?._id ?? null };
    }),
  );
  if (fresh && (fresh.entry?._id ?? null) === done.entry) return fresh;
  const { bug } = await getBug(needs.db, actor, done.bug);
  return { bug, entry: await Entries(needs.db).findById(done.entry).lean() };
}
