// The palette's commands on an open bug. They are read from the bug's form, which has only what the person may do and
// is kept up to date, and they are sent with it, so that a refusal or a collision gives back all that was typed.
import type { Person } from "./ask.ts";
import type { Choice } from "./option-list.ts";

/** From `global/shortcuts`. `{field}` and `{value}` stand for the names. */
interface BugWords {
  confirming: { from: string | null; to: string | null };
  confirm: string;
  set: string;
  clear: string;
  resolveAs: string;
  assign: string;
}

export interface OpenBug {
  form: HTMLFormElement;
  words: BugWords;
}

export interface FieldCommand extends Choice {
  /** The part of the text that is a value's name. */
  value: string;
}

type Control = HTMLInputElement | HTMLSelectElement;

/** Each product has its own of these. */
const OF_PRODUCT = /^(component|version|milestone|fields\..*)$/;

export function openBug(dialog: HTMLElement): OpenBug | undefined {
  const form = document.querySelector<HTMLFormElement>("form#edit[data-bug]");
  return form && dialog.dataset.bugWords ? { form, words: JSON.parse(dialog.dataset.bugWords) } : undefined;
}

export function phrase(message: string, field: string, value: string): string {
  return message.replace(/\{(field|value)\}/g, (_, blank) => (blank === "field" ? field : value));
}

export function controlOf<Found extends Control>({ form }: OpenBug, name: string): Found | null {
  return form.querySelector<Found>(`.property :is(select, input)[name="${CSS.escape(name)}"]`);
}

/** What the bug holds, whatever has been chosen in the page since. */
function savedIn({ form }: OpenBug, name: string): string {
  const was = form.querySelector<HTMLInputElement>(`[name="${CSS.escape(`was.${name}`)}"]`);
  return JSON.parse(was?.value ?? "[]")[0] ?? "";
}

function enter(control: Control, value: string): void {
  control.value = value;
  for (const type of ["input", "change"]) control.dispatchEvent(new Event(type, { bubbles: true }));
}

function goTo({ form }: OpenBug, control: Control): void {
  for (const details of form.querySelectorAll("details")) details.open ||= details.contains(control);
  control.focus();
}

/** Whether the field is on offer only through another change that is not saved. */
function restsOnUnsaved(bug: OpenBug, control: Control): boolean {
  const condition = control.closest<HTMLElement>("[data-shown-when]")?.dataset.shownWhen;
  const above = [
    ...(condition ? [JSON.parse(condition).name] : []),
    ...(OF_PRODUCT.test(control.name) ? ["product"] : []),
  ];
  return above.some((name) => {
    const other = controlOf(bug, name);
    return other instanceof HTMLSelectElement ? other.value !== savedIn(bug, name) : other?.closest(".changed");
  });
}

function saveAlone({ form }: OpenBug, name: string): void {
  const button = Object.assign(document.createElement("button"), { name: "action", value: `only ${name}` });
  button.formNoValidate = true;
  form.requestSubmit(form.appendChild(button));
  button.remove();
}

/** Enters the values, and saves their field alone. Where that cannot work, the person goes on in the form. */
function change(bug: OpenBug, values: Record<string, string>): void {
  let last: Control | undefined;
  for (const [name, value] of Object.entries(values)) {
    // Looked up only now, since a live update replaces controls while the palette is open.
    const control = controlOf(bug, name);
    if (!control) return;
    enter(control, value);
    last = control;
  }
  if (!last) return;
  const original = controlOf(bug, "duplicateOf");
  const isOutcome = last.name === "status" || last.name === "resolution";
  const isDuplicate = bug.form.querySelector("select:enabled > option[data-duplicate]:checked") !== null;
  if (isOutcome && isDuplicate && original?.value === "") goTo(bug, original);
  else if (restsOnUnsaved(bug, last)) goTo(bug, last);
  else saveAlone(bug, last.name);
}

function otherOptions(bug: OpenBug, select: HTMLSelectElement | null): HTMLOptionElement[] {
  return select ? [...select.options].filter(({ value }) => value !== savedIn(bug, select.name)) : [];
}

/** Each status that the workflow and the rules allow. */
export function moveCommands(bug: OpenBug): Choice[] {
  const { confirming, confirm, set } = bug.words;
  const status = controlOf<HTMLSelectElement>(bug, "status");
  return otherOptions(bug, status).map(({ value }) => {
    const text = phrase(set, status?.ariaLabel ?? "", value);
    const pick = (): void => change(bug, { status: value });
    const confirms = savedIn(bug, "status") === confirming.from && value === confirming.to;
    return confirms ? { text: confirm, hint: text, pick } : { text, pick };
  });
}

/** An open bug takes a resolution together with the status of its Resolve button. */
function resolveCommands(bug: OpenBug): FieldCommand[] {
  const status = bug.form.querySelector<HTMLButtonElement>("button[name=goTo]")?.value;
  if (!status || savedIn(bug, "resolution")) return [];
  return otherOptions(bug, controlOf(bug, "resolution")).map(({ value }) => ({
    text: phrase(bug.words.resolveAs, "", value),
    value,
    pick: () => change(bug, { status, resolution: value }),
  }));
}

/** Each value of each select. A move to another product has more to it than one command can say. */
export function fieldCommands(bug: OpenBug): FieldCommand[] {
  const { form, words } = bug;
  const leftOut = ["status", "product", ...(savedIn(bug, "resolution") ? [] : ["resolution"])];
  const selects = [...form.querySelectorAll<HTMLSelectElement>(".property > .picker > select:enabled")];
  const ofSelects = selects
    .filter(({ name }) => !leftOut.includes(name))
    .flatMap((select) =>
      otherOptions(bug, select).map(({ value }) => ({
        text: phrase(value ? words.set : words.clear, select.ariaLabel ?? "", value),
        value,
        pick: () => change(bug, { [select.name]: value }),
      })),
    );
  const assignee = savedIn(bug, "assignee") ? controlOf(bug, "assignee") : null;
  const unassign = assignee && {
    text: phrase(words.clear, assignee.ariaLabel ?? "", ""),
    value: "",
    pick: () => change(bug, { assignee: "" }),
  };
  return [...resolveCommands(bug), ...ofSelects, ...(unassign ? [unassign] : [])];
}

export function assignCommands(bug: OpenBug, people: Person[]): Choice[] {
  return people
    .filter(({ login }) => login !== savedIn(bug, "assignee"))
    .map(({ login, name }) => ({
      text: phrase(bug.words.assign, "", name || login),
      hint: login,
      pick: () => change(bug, { assignee: login }),
    }));
}
