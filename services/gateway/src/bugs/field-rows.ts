import { canSeeField, shownValueOf } from "@lacewing/access";
import {
  type BugDetail,
  type Choices,
  type Field,
  holdsList,
  isProblem,
  isUnset,
  type OutputOf,
  ops,
  type ShownValue,
  wellKnown,
} from "@lacewing/contracts";
import type { ViewData } from "@lacewing/templating";
import { withOpenConditions } from "../fields/conditions.ts";
import type { Display } from "../fields/display.ts";
import { type FieldInput, fieldInput } from "../fields/field-inputs.ts";
import { differ, isChanged, sentBefore, sentTexts, textsOf } from "../fields/field-texts.ts";
import { flagTextOf, isBegun, newFlagIn } from "../fields/new-flag.ts";
import { OVERTAKEN, revisionSentFor } from "./field-revisions.ts";

/** These have a place of their own on the page. */
const ELSEWHERE = ["summary", "reporter", "votes", "createdAt", "updatedAt", "closedAt"];
/** These show even when they are empty. */
const ALWAYS = ["status", "resolution", "duplicateOf", "assignee", "priority", "milestone", "cc"];
/** These come first, in this order. The rest keep the site's order. */
const FIRST = ["status", "resolution", "duplicateOf", "assignee", "priority", "severity", "product"];

const rankOf = ({ id }: Field): number => (FIRST.includes(id) ? FIRST.indexOf(id) : FIRST.length);

/** What the form offers: for the bug's product, or for the one that its sender is moving it to. */
export interface Offer {
  bug: BugDetail;
  isMove: boolean;
  /** Its id. */
  product: string;
  fields: Field[];
  editable: string[];
  choices: Choices;
  heldIn(field: Field): ShownValue;
}

export interface BugInput extends FieldInput {
  revision: number;
  overtaken: boolean;
  /** It is shown with its editor open, whatever would hide it. */
  needsAttention: boolean;
}

export async function offerFor(display: Display, whole: OutputOf<typeof ops.getWholeBug>): Promise<Offer> {
  const { catalog, page } = display;
  const { bug } = whole;
  const picked = isChanged(page.form, catalog.field("product") as Field) ? page.form.text("product") : bug.product;
  // Saving says why a move is not possible.
  const move =
    picked === bug.product
      ? undefined
      : await page.call(ops.describeMove, { bug: bug.id, product: picked }).catch((error: unknown) => {
          if (!isProblem(error)) throw error;
        });
  const reachable = [bug.status, ...bug.can.statuses.map(({ name }) => name)];
  const statuses = catalog.optionsOf("status").flatMap(({ name }) => (reachable.includes(name) ? name : []));
  const product = catalog.findProduct(move ? picked : bug.product)?.id ?? "";
  const values = new Map(Object.entries(move?.values ?? whole.hiddenValues));
  return {
    bug,
    isMove: Boolean(move),
    product,
    fields: catalog.fieldsOf(product),
    editable: move?.fields ?? bug.can.fields,
    choices: { ...(move?.choices ?? whole.choices), status: statuses },
    heldIn: (field) => (values.has(field.name) ? (values.get(field.name) ?? null) : shownValueOf(bug, field)),
  };
}

/** Why a pick that is not on offer cannot be saved, where more can be said than that. */
function reasonAgainst({ catalog, page }: Display, { bug }: Offer, field: Field, name: string): string | undefined {
  const [option] = field.perProduct ? [] : catalog.findOptions(field.id, name);
  if (option?.retired) return page.t("error.retiredValue", { field: page.words.label(field), value: name });
  if (!option || field.id !== "status") return undefined;
  const isInWorkflow = catalog.findOptions("status", bug.status)[0]?.transitions?.some(({ to }) => to === option.id);
  return isInWorkflow ? undefined : page.t("error.noSuchTransition", { from: bug.status, to: name });
}

function inputFor(display: Display, offer: Offer, field: Field): BugInput {
  const { page } = display;
  const { bug } = offer;
  const value = offer.heldIn(field);
  const input = fieldInput(display, field, value, offer.choices);
  const revision = input.changed ? (revisionSentFor(page.form, field) ?? bug.revision) : bug.revision;
  const isBehind = revision < bug.revision || page.form.text("action") === "back";
  const isOutdated = isBehind && differ(sentBefore(page.form, field) ?? [], textsOf(display, field, value));
  const canBeOvertaken = input.changed && !holdsList(field) && !(field.perProduct && offer.isMove);
  const overtaken =
    canBeOvertaken &&
    page.form.has(`was.${input.name}`) &&
    (isOutdated || page.form.all(OVERTAKEN).includes(input.name));
  const present = display.value(field, value)[0]?.text ?? page.t("value.none");
  const isRequired = input.required && display.catalog.isRequiredIn(field, offer.product);
  const needsAttention = offer.isMove && isRequired && input.values.length === 0;
  const notes = [
    overtaken &&
      page.t("bug.changedMeanwhile", { value: present.length > 100 ? `${present.slice(0, 100)}…` : present }),
    input.note && (reasonAgainst(display, offer, field, input.values[0] ?? "") ?? input.note),
    needsAttention && page.t("error.required", { field: input.label }),
  ];
  return { ...input, revision, overtaken, needsAttention, note: notes.filter(Boolean).join("\n") || null };
}

/** A resolution or an original that was filled in must not be hidden because of the status that the form comes back with. */
function showUnusedOutcome({ catalog }: Display, inputs: Map<string, BugInput>): void {
  const resolution = inputs.get("resolution");
  const duplicateOf = inputs.get("duplicateOf");
  const isOpen = catalog.findOptions("status", inputs.get("status")?.values[0] ?? "")[0]?.open === true;
  const isDuplicate = resolution?.values[0] === catalog.option(wellKnown.duplicate)?.name;
  if (resolution?.changed && isOpen) resolution.needsAttention = true;
  if (duplicateOf?.changed && (isOpen || !isDuplicate)) duplicateOf.needsAttention = true;
}

function hasNothingToPick({ control, options, flags }: FieldInput): boolean {
  return /select|checkboxes|flags/.test(control) && options.length === 0 && (flags?.listed ?? []).length === 0;
}

/** The form's inputs, by field id. */
export function inputsFor(display: Display, offer: Offer): Map<string, BugInput> {
  const { bug } = offer;
  // An open bug takes these only together with a closed status.
  const ofNoUse = bug.open && bug.can.statuses.length === 0 ? ["resolution", "duplicateOf"] : [];
  const rows = offer.fields
    .filter(({ id, name }) => offer.editable.includes(name) && !ofNoUse.includes(id))
    .map((field) => ({ field, input: inputFor(display, offer, field) }))
    .filter(({ input }) => !hasNothingToPick(input));
  const inputs = new Map(withOpenConditions(display, rows, offer).map(({ field, input }) => [field.id, input]));
  showUnusedOutcome(display, inputs);
  return inputs;
}

export function fieldRows(
  display: Display,
  offer: Offer,
  inputs: Map<string, BugInput>,
): Record<"main" | "more", ViewData[]> {
  const { bug } = offer;
  const rows: Record<"main" | "more", ViewData[]> = { main: [], more: [] };
  for (const field of offer.fields.toSorted((a, b) => rankOf(a) - rankOf(b))) {
    const value = field.perProduct ? offer.heldIn(field) : shownValueOf(bug, field);
    const input = inputs.get(field.id) ?? null;
    const empty = isUnset(value) || (value === false && !field.required);
    if (ELSEWHERE.includes(field.id) || (empty && !input && field.id !== "assignee")) continue;
    // A select stands in place of the value, beside the sign of what it holds.
    const picked = input?.changed && input.control === "select";
    const shown = display.value(field, picked ? (input.values[0] ?? null) : value);
    if (shown[0]?.kind === "status") {
      shown[0].look = display.statusLook(shown[0].text, inputs.get("resolution")?.values[0] ?? bug.resolution);
    }
    const isWanted = input?.changed || input?.required || display.page.problem?.parameters.field === field.name;
    const prominent = !empty || ALWAYS.includes(field.id) || field.custom || isWanted;
    rows[prominent ? "main" : "more"].push({ name: field.name, label: display.page.words.label(field), shown, input });
  }
  return rows;
}

/** What was filled in for inputs that the page no longer has, as `bug/unsaved` draws it. */
export function unsavedInput(display: Display, bug: BugDetail, inputs: Map<string, BugInput>): ViewData[] {
  const { catalog, page } = display;
  const { form } = page;
  const unsaved: ViewData[] = [];
  const newFlag = newFlagIn(form);
  for (const field of catalog.fields) {
    if (inputs.has(field.id) || field.computed || !canSeeField(page.caller, catalog, field)) continue;
    const added = field.type === "flags" && isBegun(newFlag) ? [flagTextOf(newFlag)] : [];
    if (added.length === 0 && !isChanged(form, field)) continue;
    const texts = [...sentTexts(form, field), ...added];
    const text = field.type === "boolean" ? page.t(texts.length > 0 ? "value.yes" : "value.no") : texts.join(", ");
    unsaved.push({ label: page.words.label(field), text: text || page.t("value.none") });
  }
  if (!bug.can.comment && form.optional("comment")) {
    unsaved.push({
      label: page.t(form.has("commentPrivate") ? "comment.private" : "field.comment"),
      text: form.text("comment"),
    });
  }
  return unsaved;
}
