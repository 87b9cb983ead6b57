import { presentBug } from "@lacewing/access";
import {
  type BugRecord,
  type Caller,
  invalid,
  newBugRecord,
  type OutputOf,
  type ops,
  type Product,
  type RequestOf,
} from "@lacewing/contracts";
import { type Database, idOf, isDuplicateKey, newId, type Transaction } from "@lacewing/service";
import { getBug } from "../bugs/find-bug.ts";
import { presentValues, readDetail } from "../bugs/present-bugs.ts";
import { insertBugs } from "../bugs/store-bug.ts";
import { unfillableFields } from "../catalog/unfillable-fields.ts";
import { mentionsIn } from "../comments/mentions.ts";
import { nextNumber } from "../counters.ts";
import { tellHooks, validateWithHooks, withHookDefaults } from "../extensions/change-hooks.ts";
import type { Entry } from "../history/entry-model.ts";
import { checkLinks } from "../links/check-links.ts";
import { linkBatchFor, mirrorLinks } from "../links/mirror-links.ts";
import { type Actor, actorOf, type Needs } from "../needs.ts";
import { abilitiesOn, choicesOn } from "../rules/abilities.ts";
import { checkAllowed } from "../rules/can-change.ts";
import { confirms, stepsOf } from "../rules/steps.ts";
import { checkRequestees } from "./check-requestees.ts";
import { checkSize } from "./check-size.ts";
import { withComponentPeople } from "./component-people.ts";
import { withDefaults } from "./defaults.ts";
import { diffBugs } from "./diff-bugs.ts";
import { readGivenValues } from "./given-values.ts";
import { checkAliasIsFree, getOpenProduct, nextKey } from "./identity.ts";
import { withGivenValues } from "./plan-edit.ts";
import { onlyOnce } from "./repeated-requests.ts";
import { checkRequired, checkTransition } from "./settle.ts";

type Filing = RequestOf<typeof ops.createBug>;

interface Filed {
  bug: BugRecord;
  entry: Entry;
}

/** The bug that someone gets who sets nothing. Rules judge a filing as that bug's reporter editing it. */
async function blankBug(db: Database, actor: Actor, product: Product): Promise<BugRecord> {
  const { caller, catalog } = actor;
  const unset = { id: 0, key: "", summary: "", status: "", component: "" };
  const createdAt = new Date().toISOString();
  const usual = withDefaults(
    catalog,
    newBugRecord({ ...unset, product: product.id, reporter: idOf(caller), createdAt }),
  );
  const bug = await withHookDefaults(actor, usual, (held, values) =>
    withGivenValues(db, {}, actor, held, readGivenValues(actor, values)),
  );
  return { ...bug, everConfirmed: confirms({ catalog }, bug.status) };
}

async function fileBug(needs: Needs, transaction: Transaction, actor: Actor, filing: Filing): Promise<Filed> {
  const { db } = needs;
  const { catalog } = actor;
  const { description, checkRequestees: isChecked, ...values } = filing;
  const product = getOpenProduct(actor, filing.product);
  const blank = await blankBug(db, actor, product);
  const { reporter, createdAt } = blank;

  // Validate
  const wanted = await withGivenValues(db, transaction, actor, blank, readGivenValues(actor, values));
  const requested = diffBugs(catalog, blank, wanted);
  const asked = new Set(requested.map(({ field }) => field));
  const staffed = await withComponentPeople(needs, catalog, wanted, null, asked);
  checkRequired(catalog, null, staffed, await unfillableFields(db, actor, product.id));
  checkSize(catalog, blank, wanted, requested);
  if (!catalog.isOpen(wanted.status) || wanted.resolution !== null || wanted.duplicateOf !== null) {
    throw invalid("newBugIsOpen", { field: "status" });
  }

  // Authorise. What a bug cannot be filed without is nobody's to forbid.
  const optional = requested.filter(({ field }) => field === "status" || !catalog.field(field)?.required);
  const steps = optional.flatMap((change) => stepsOf(actor, blank, change));
  checkAllowed(actor, blank, steps, { unlessDenied: true });
  checkTransition(
    { catalog, before: blank, asked, comment: { private: false }, editor: reporter, at: createdAt },
    wanted,
  );
  await checkAliasIsFree(db, transaction, wanted);
  // A program may have nobody to correct it, and its report must not be lost over a flag.
  if (isChecked) await checkRequestees(needs, actor, staffed, blank.flags, staffed.flags);
  const made = { before: null, changes: requested, comment: { text: description, private: false } };
  await validateWithHooks(actor, { ...made, after: staffed });

  // Write
  const [id, key] = await Promise.all([nextNumber(db, "bugs"), nextKey(db, product)]);
  const everConfirmed = confirms(actor, wanted.status);
  const bug = { ...staffed, id, key, everConfirmed };
  await checkLinks(db, transaction, bug, requested);
  const entry: Entry = {
    ...{ _id: newId(), bug: id, sequence: 0, revision: 1, author: reporter, at: createdAt, changes: [] },
    comment: { number: 0, text: description, format: "markdown", private: false, editedAt: null },
    attachment: null,
    private: false,
  };
  const tally = { entries: 0, comments: 0, attachments: 0 };
  const comment = { id: entry._id, private: false, author: reporter };
  const said = { entry: entry._id, comment, mentioned: mentionsIn(description, actor.directory), notify: true };
  const batch = linkBatchFor(requested);
  await insertBugs(db, transaction, actor, [{ bug, tally, entries: [entry] }], { ...said, batch: batch ?? null });
  await mirrorLinks(needs, transaction, actor, bug, requested, batch, optional);
  tellHooks(transaction, actor, { ...made, after: bug });
  return { bug, entry };
}

export async function createBug(
  needs: Needs,
  caller: Caller,
  { idempotencyKey: key, ...filing }: RequestOf<typeof ops.createBug>,
): Promise<OutputOf<typeof ops.createBug>> {
  const actor = await actorOf(needs, caller);
  let filed: Filed | undefined;
  const attempt = (): Promise<number> =>
    onlyOnce(needs, { caller, key, content: filing }, async (transaction) => {
      filed = await fileBug(needs, transaction, actor, filing);
      return filed.bug.id;
    });
  // An import that runs meanwhile can take the number or the key first.
  const id = await attempt().catch((error: unknown) => (isDuplicateKey(error) ? attempt() : Promise.reject(error)));
  if (filed?.bug.id !== id) return readDetail(needs.db, actor, (await getBug(needs.db, actor, id)).bug);
  return readDetail(needs.db, actor, filed.bug, filed.entry);
}

export async function describeNewBug(
  needs: Needs,
  caller: Caller,
  input: RequestOf<typeof ops.describeNewBug>,
): Promise<OutputOf<typeof ops.describeNewBug>> {
  const actor = await actorOf(needs, caller);
  const blank = await blankBug(needs.db, actor, getOpenProduct(actor, input.product));
  const can = abilitiesOn(actor, blank, "filing");
  const choices = choicesOn(actor, blank, "filing");
  for (const field of actor.catalog.fieldsOf(blank.product).filter(({ id, required }) => required && id !== "status")) {
    if (!can.fields.includes(field.name)) can.fields.push(field.name);
    const usable = actor.catalog.optionsOf(field.id, blank.product).filter(({ retired }) => !retired);
    if (field.name in choices) choices[field.name] = usable.map(({ name }) => name);
  }
  const waived = await unfillableFields(needs.db, actor, blank.product);
  can.fields = can.fields.filter((name) => !waived.has(actor.catalog.findField(name)?.id ?? ""));
  // A field that is hidden to begin with has its default when it appears.
  const custom = actor.catalog.fieldsOf(blank.product).filter((field) => field.custom);
  const fields = presentValues(actor, new Map(), blank, custom);
  return { can, choices, defaults: { ...presentBug(actor, new Map(), blank), fields } };
}
