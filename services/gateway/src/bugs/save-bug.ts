import {
  type BugDetail,
  type ChangeView,
  type EntryView,
  invalid,
  isProblem,
  ops,
  type Problem,
} from "@lacewing/contracts";
import { leftOutOf } from "../fields/conditions.ts";
import { Display } from "../fields/display.ts";
import { changedValues } from "../fields/field-inputs.ts";
import { checkNewFlag } from "../fields/new-flag.ts";
import { bringsFiles } from "../pages/held-files.ts";
import type { Page } from "../pages/page.ts";
import { applyButton, withPressed } from "./bug-buttons.ts";
import { placeOfComment } from "./comment-place.ts";
import { fieldRevisionsOf, isRevisionInput } from "./field-revisions.ts";
import { finishSaving } from "./finish-saving.ts";
import { formKey } from "./form-key.ts";
import { checkDuplicateIsMeant, dropPreselectedResolution } from "./outcome-inputs.ts";
import { sentRevision } from "./part-form.ts";
import { fieldsSavedAlone, forgetInputs, valuesOf } from "./saving-alone.ts";
import { showBug } from "./show-bug.ts";
import { returnToBug } from "./side-buttons.ts";
import { changeItem, entryItems } from "./timeline.ts";
import { listBehind } from "./way-back.ts";

type Values = Record<string, unknown>;

/** These draw the form again with all that it holds, and save nothing. Scripts ask for `refresh`. */
const ONLY_SHOWING = ["preview", "back", "refresh"];
/** The collision page writes these itself. */
const NOT_KEPT = ["comment", "commentPrivate"];

/** Refuses a form of which a part would be passed over. */
function checkNothingIsIgnored(display: Display): void {
  const { form } = display.page;
  checkNewFlag(form);
  checkDuplicateIsMeant(display);
  // A program may send these with every post.
  if (!form.has("formId") || bringsFiles(form)) return;
  if (form.optional("fileDescription")) throw invalid("describedWithoutFile", { field: "file" });
  if (form.has("commentPrivate") && !form.optional("comment")) {
    throw invalid("privateWithoutComment", { field: "commentPrivate" });
  }
}

async function showCollision(display: Display, problem: Problem, values: Values): Promise<void> {
  const { page } = display;
  const { form } = page;
  const bug = await page.call(ops.getBug, { bug: page.param("bug") });
  const { meanwhile, revision, fields } = problem.extra as {
    meanwhile: EntryView[];
    revision: number;
    fields: string[];
  };
  const resolutions = { from: null, to: form.text("resolution") };
  const status = String(values.status ?? bug.status);
  const [present, wanted] = [bug.status, status].map((name) => display.catalog.findOptions("status", name)[0]);
  const isUnreachable = present !== wanted && !present?.transitions?.some(({ to }) => to === wanted?.id);
  display.knowing(bug.linked);
  page.problem = problem;
  await page.render("bug/process/midair", {
    bug,
    revision,
    meanwhile: await entryItems(display, bug, meanwhile),
    yours: fields.map((field) =>
      changeItem(display, { field, from: null, to: values[field] ?? null } as ChangeView, resolutions),
    ),
    obstacle: isUnreachable ? page.t("error.noSuchTransition", { from: bug.status, to: status }) : null,
    comment: { text: form.text("comment"), private: form.has("commentPrivate") },
    kept: form.entriesWithout(...NOT_KEPT).filter(([name]) => !isRevisionInput(name)),
  });
}

/** Says that it is the move that needs a field which its sender may never have seen. */
function asMoveProblem({ catalog }: Display, problem: Problem, values: Values): Problem {
  const destination = values.product ? catalog.findProduct(String(values.product)) : undefined;
  if (problem.code !== "required" || !destination) return problem;
  return invalid("moveNeeds", { ...problem.parameters, name: destination.name });
}

async function showSaved(display: Display, values: Values, bug: BugDetail): Promise<void> {
  const { page } = display;
  const { form } = page;
  const hasComment = form.optional("comment") !== undefined;
  const leftOut = leftOutOf(display, values, bug);
  const revisions = Object.values(fieldRevisionsOf(display, values));
  // A value can differ from the stored one in the form alone, as by a space at its end.
  const changesFields = Object.keys(values).length > leftOut.length && !revisions.includes(bug.revision);
  const query = {
    done: changesFields || hasComment || bringsFiles(form) ? "saved" : "unchanged",
    leftOut: leftOut.join() || undefined,
    after: hasComment ? (await placeOfComment(page, bug.key, "latest"))?.after : undefined,
    list: listBehind(page),
  };
  await finishSaving(page, bug.key, `/bugs/${bug.key}`, query, hasComment ? "latest" : undefined);
}

export async function saveBug(page: Page): Promise<void> {
  const { form } = page;
  if (ONLY_SHOWING.includes(form.text("action"))) return showBug(page);
  const display = await Display.of(page);
  const idempotencyKey = formKey(form);
  const alone = fieldsSavedAlone(display);
  applyButton(display);
  dropPreselectedResolution(display);
  if (!alone) checkNothingIsIgnored(display);
  else if (alone.some(({ id }) => id === "duplicateOf")) checkDuplicateIsMeant(display);
  const changed = withPressed(page, changedValues(display, { relative: true }));
  const values = alone ? valuesOf(alone, changed) : changed;
  let bug: BugDetail;
  try {
    bug = await page.call(ops.updateBug, {
      ...values,
      bug: page.param("bug"),
      comment: alone ? undefined : { text: form.text("comment"), private: form.has("commentPrivate") },
      revision: sentRevision(form),
      fieldRevisions: fieldRevisionsOf(display, values),
      idempotencyKey,
    });
  } catch (error) {
    if (!isProblem(error)) throw error;
    if (error.code === "midAirCollision") return showCollision(display, error, values);
    throw asMoveProblem(display, error, values);
  }
  if (!alone) return showSaved(display, values, bug);
  forgetInputs(form, alone);
  const isSaved = Object.keys(values).length > leftOutOf(display, values, bug).length;
  await returnToBug(page, bug.key, isSaved ? { done: "saved", doneAlone: "savedAlone" } : { done: "unchanged" });
}
