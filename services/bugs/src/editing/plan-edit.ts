import { linksOf } from "@lacewing/access";
import { type BugRecord, type Field, invalid, type Product, type StoredChange } from "@lacewing/contracts";
import { type Database, idOf, type Transaction } from "@lacewing/service";
import { findBug, findLinks } from "../bugs/find-bug.ts";
import { validateWithHooks } from "../extensions/change-hooks.ts";
import { checkLinks } from "../links/check-links.ts";
import type { Actor, Needs } from "../needs.ts";
import { checkAllowed, type Step } from "../rules/can-change.ts";
import { stepsOf } from "../rules/steps.ts";
import { checkMoveShowsNothing } from "./check-sight.ts";
import { checkSize } from "./check-size.ts";
import { checkCollisions } from "./collisions.ts";
import { withComponentPeople } from "./component-people.ts";
import { movedTo } from "./defaults.ts";
import { diffBugs } from "./diff-bugs.ts";
import { applyGivenValues, type GivenValues, isRelative, readGivenValues } from "./given-values.ts";
import { checkAliasIsFree, getOpenProduct } from "./identity.ts";
import type { NewComment } from "./record-edit.ts";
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

/** What an edit would do. Nothing is written yet. */
export interface Plan {
  draft: Draft;
  after: BugRecord;
  changes: StoredChange[];
  comment: NewComment | undefined;
  /** The product that it moves the bug to. */
  destination: Product | undefined;
  steps: Step[];
}

export async function withGivenValues(
  db: Database,
  { session }: Partial<Transaction>,
  actor: Actor,
  bug: BugRecord,
  given: GivenValues,
): Promise<BugRecord> {
  const aboutLinks = [...given.keys()].some(({ type }) => type === "bug" || type === "bugs");
  const links = await findLinks(db, actor, aboutLinks ? linksOf(actor.catalog, bug) : [], session);
  const findNumber = async (reference: string): Promise<number | undefined> =>
    links.has(Number(reference)) ? Number(reference) : (await findBug(db, actor, reference, session))?.bug.id;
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

/** Validates an edit, and works out all that follows from it. */
export async function planEdit(
  needs: Needs,
  transaction: Transaction,
  actor: Actor,
  before: BugRecord,
  edit: Edit,
): Promise<Plan> {
  const { db } = needs;
  const { catalog } = actor;
  const comment = edit.comment?.text.trim() ? edit.comment : undefined;
  const given = readGivenValues(actor, edit.values);
  const destination = destinationOf(actor, before, given);
  const placed = destination ? movedTo(catalog, before, destination.id) : before;
  const wanted = await withGivenValues(db, transaction, actor, placed, given);
  const givenById = new Map([...given].map(([field, value]) => [field.id, value]));
  const requested = diffBugs(catalog, before, wanted).filter(({ field }) => givenById.has(field));
  const overwriting = requested.filter(({ field }) => !isRelative(givenById.get(field) ?? null));
  await checkCollisions(db, transaction, actor, before, edit.revision, overwriting);

  const asked = new Set(requested.map(({ field }) => field));
  const draft: Draft = { catalog, before, asked, comment, editor: idOf(actor.caller), at: new Date().toISOString() };
  const after = await withComponentPeople(needs, catalog, settle(draft, wanted), before.component, asked);
  const changes = diffBugs(catalog, before, after);
  const steps = judged(requested, changes).flatMap((change) => stepsOf(actor, before, change));
  if (comment) steps.push({ subjects: ["comment"] });
  return { draft, after, changes, comment, destination, steps };
}

/** Throws unless the rules, the workflow and the other bugs allow the plan. */
export async function checkPlan(db: Database, transaction: Transaction, actor: Actor, plan: Plan): Promise<void> {
  const { draft, after, changes, steps } = plan;
  checkAllowed(actor, draft.before, steps);
  await checkMoveShowsNothing(db, transaction, actor, draft.before, after);
  checkSize(actor.catalog, draft.before, after, changes);
  checkTransition(draft, after);
  checkRequired(actor.catalog, draft.before, after);
  if (draft.asked.has("alias")) await checkAliasIsFree(db, transaction, after);
  await checkLinks(db, transaction, after, changes);
  await validateWithHooks(actor, { before: draft.before, after, changes, comment: plan.comment });
}
