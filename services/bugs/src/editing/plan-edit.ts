import { linksOf } from "@lacewing/access";
import { type BugRecord, type Field, invalid, isProblem, type Product, type StoredChange } from "@lacewing/contracts";
import { type Database, idOf, type Transaction } from "@lacewing/service";
import { findBug, findLinks } from "../bugs/find-bug.ts";
import { validateWithHooks } from "../extensions/change-hooks.ts";
import { checkLinks } from "../links/check-links.ts";
import type { Actor, Needs } from "../needs.ts";
import { checkAllowed, type Step } from "../rules/can-change.ts";
import { stepsOf } from "../rules/steps.ts";
import { checkRequestees } from "./check-requestees.ts";
import { checkMoveShowsNothing } from "./check-sight.ts";
import { checkSize } from "./check-size.ts";
import { checkCollisions } from "./collisions.ts";
import { withComponentPeople } from "./component-people.ts";
import { movedTo } from "./defaults.ts";
import { leftOutOf, withApplyingValues } from "./dependent-values.ts";
import { diffBugs } from "./diff-bugs.ts";
import { applyGivenValues, type GivenValues, isRelative, readGivenValues } from "./given-values.ts";
import { checkAliasIsFree, getOpenProduct } from "./identity.ts";
import type { NewComment } from "./record-edit.ts";
import { checkRequired, checkTransition, type Draft, settle } from "./settle.ts";

/** The fields that a component has defaults for. */
const COMPONENT_PEOPLE = ["assignee", "qaContact", "cc"];

export interface Edit {
  reference: string;
  /** By field name, as `bugEdit` has them. */
  values: Record<string, unknown>;
  comment?: NewComment;
  revision?: number;
  /** By field name. Each takes the place of `revision` for its field. */
  fieldRevisions?: Record<string, number>;
  description?: string;
  idempotencyKey?: string;
  batch?: string;
  /** A value for a field that does not apply to the bug is refused, instead of left out. */
  allMustApply?: boolean;
  /** What is given for the assignee, the QA contact and the CC wins over a new component's people, even if the bug has it already. */
  givenPeopleStand?: boolean;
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
  outcomeOf?: (bug: BugRecord) => BugRecord,
): Promise<BugRecord> {
  const aboutLinks = [...given.keys()].some(({ type }) => type === "bug" || type === "bugs");
  const links = await findLinks(db, actor, aboutLinks ? linksOf(actor.catalog, bug) : [], session);
  const findNumber = async (reference: string): Promise<number | undefined> =>
    links.has(Number(reference)) ? Number(reference) : (await findBug(db, actor, reference, session))?.bug.id;
  const apply = (held: BugRecord, values: GivenValues): Promise<BugRecord> =>
    applyGivenValues({ actor, bug: held, findBug: findNumber }, links, values);
  return withApplyingValues(actor.catalog, bug, given, apply, outcomeOf);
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

/** An outcome that contradicts itself is refused later, once it is known not to come from a collision. */
function settleIfPossible(draft: Draft, bug: BugRecord): BugRecord {
  try {
    return settle(draft, bug);
  } catch (error) {
    if (isProblem(error)) return bug;
    throw error;
  }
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
  const givenById = new Map([...given].map(([field, value]) => [field.id, value]));
  const requestedIn = (bug: BugRecord): StoredChange[] =>
    diffBugs(catalog, before, bug).filter(({ field }) => givenById.has(field));
  const draftOf = (requested: StoredChange[]): Draft => ({
    catalog,
    before,
    asked: new Set(requested.map(({ field }) => field)),
    comment,
    editor: idOf(actor.caller),
    at: new Date().toISOString(),
  });
  const outcomeOf = (bug: BugRecord): BugRecord => settleIfPossible(draftOf(requestedIn(bug)), bug);
  const wanted = await withGivenValues(db, transaction, actor, placed, given, outcomeOf);
  const requested = requestedIn(wanted);
  const overwriting = requested.filter(({ field }) => !isRelative(givenById.get(field) ?? null));
  const leftOut = leftOutOf(catalog, outcomeOf(wanted), given);
  await checkCollisions(db, transaction, actor, before, edit, overwriting, leftOut);
  if (edit.allMustApply && leftOut[0]) throw invalid("fieldDoesNotApply", { field: leftOut[0].name });

  const draft = draftOf(requested);
  const staffed = await withComponentPeople(needs, catalog, settle(draft, wanted), before.component, draft.asked);
  const people = new Map([...given].filter(([{ id }]) => COMPONENT_PEOPLE.includes(id)));
  const after = edit.givenPeopleStand ? await withGivenValues(db, transaction, actor, staffed, people) : staffed;
  const changes = diffBugs(catalog, before, after);
  const steps = judged(requested, changes).flatMap((change) => stepsOf(actor, before, change));
  if (comment) steps.push({ subjects: ["comment"] });
  return { draft, after, changes, comment, destination, steps };
}

/** Throws unless the rules, the workflow and the other bugs allow the plan. */
export async function checkPlan(needs: Needs, transaction: Transaction, actor: Actor, plan: Plan): Promise<void> {
  const { db } = needs;
  const { draft, after, changes, steps } = plan;
  checkAllowed(actor, draft.before, steps);
  await checkMoveShowsNothing(db, transaction, actor, draft.before, after);
  checkSize(actor.catalog, draft.before, after, changes);
  checkTransition(draft, after);
  checkRequired(actor.catalog, draft.before, after);
  if (draft.asked.has("alias")) await checkAliasIsFree(db, transaction, after);
  await checkLinks(db, transaction, after, changes);
  await checkRequestees(needs, actor, after, draft.before.flags, after.flags);
  await validateWithHooks(actor, { before: draft.before, after, changes, comment: plan.comment });
}
