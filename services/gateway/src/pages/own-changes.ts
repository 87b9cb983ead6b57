// A form that edits something carries what it was drawn with, so that saving an old one changes only what its sender
// changed. Otherwise it would reopen a product, or give back a role, that someone has taken away meanwhile.
import { isDeepStrictEqual } from "node:util";
import { conflict, isUnset } from "@lacewing/contracts";
import type { Form } from "./form.ts";
import type { Page } from "./page.ts";

type Values = Record<string, unknown>;

const INPUT = "drawnWith";

/**
 * The variable `carried` of `form/csrf`, for a form that shows `held`. One that is shown again keeps what it had.
 * On a page with several forms, `name` is the one given to `form/csrf`.
 */
export function drawnWith(
  { form }: Page,
  held: object | null | undefined,
  name?: string,
): [name: string, value: string][] {
  const isShownAgain = form.optional(INPUT) !== undefined && (name === undefined || form.text("form") === name);
  return held ? [[INPUT, isShownAgain ? form.text(INPUT) : JSON.stringify(held)]] : [];
}

function readDrawnWith(form: Form): Values {
  try {
    return { ...JSON.parse(form.text(INPUT)) };
  } catch {
    return {};
  }
}

/** The id of what a form was drawn for. The name in its address may have gone to another since. */
export function drawnId({ form }: Page): string | undefined {
  const { id } = readDrawnWith(form);
  return typeof id === "string" ? id : undefined;
}

function isSame(a: unknown, b: unknown): boolean {
  if (Array.isArray(a) && Array.isArray(b)) return isDeepStrictEqual(a.toSorted(), b.toSorted());
  return (isUnset(a) && isUnset(b)) || isDeepStrictEqual(a, b);
}

/** Such as roles by product. */
function isMap(value: unknown): value is Record<string, string> {
  const isObject = typeof value === "object" && value !== null && !Array.isArray(value);
  return isObject && Object.values(value).every((item) => typeof item === "string");
}

/** Of a list or a map, only the items that the sender changed are put into what it holds now. */
function merged(was: unknown, sent: unknown, now: unknown): unknown {
  if (Array.isArray(was) && Array.isArray(sent) && Array.isArray(now)) {
    const kept = now.filter((item) => sent.includes(item) || !was.includes(item));
    return [...new Set([...kept, ...sent.filter((item) => !was.includes(item))])];
  }
  if (isMap(was) && isMap(sent) && isMap(now)) {
    const kept = Object.entries(now).filter(([key]) => sent[key] === was[key]);
    return Object.fromEntries([...kept, ...Object.entries(sent).filter(([key, value]) => value !== was[key])]);
  }
  return sent;
}

/**
 * Where an empty list means all, two changes that each narrow it could together widen it. The sender is told, and
 * sending the form again saves their list as it stands.
 */
function checkMerge(form: Form, was: Values, name: string, sent: unknown, now: unknown): void {
  if (!(name in was) || isSame(was[name], now)) return;
  const lists = [was[name], sent, now, merged(was[name], sent, now)];
  if (!lists.some(isUnset)) return;
  form.set(INPUT, JSON.stringify({ ...was, [name]: now ?? null }));
  throw conflict("listChangedMeanwhile", { field: name });
}

/**
 * Those of the values in a form that its sender changed. `current` is the thing that it edits, as it is now.
 * `emptyMeansAll` names the lists that stand for everything when they have no item.
 */
export function ownChanges<Sent extends object>(
  { form }: Page,
  sent: Sent,
  current: object | undefined,
  emptyMeansAll: string[] = [],
): Partial<Sent> {
  const was = readDrawnWith(form);
  const now: Values = { ...current };
  const changed = Object.entries(sent).filter(([name, value]) => !(name in was && isSame(was[name], value)));
  for (const [name, value] of changed) if (emptyMeansAll.includes(name)) checkMerge(form, was, name, value, now[name]);
  return Object.fromEntries(
    changed.map(([name, value]) => [name, merged(was[name], value, now[name])]),
  ) as Partial<Sent>;
}
