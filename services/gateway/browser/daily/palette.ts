import type { BugList } from "@lacewing/contracts";
import { siteUrl } from "../site.ts";
import { ask, findPeople, type Person, whenIdle } from "./ask.ts";
import {
  assignCommands,
  controlOf,
  fieldCommands,
  moveCommands,
  type OpenBug,
  openBug,
  phrase,
} from "./bug-commands.ts";
import { pressKey } from "./keys.ts";
import { type Choice, optionListFor } from "./option-list.ts";
import { beginsWords, matches, nameAfter } from "./palette-words.ts";

const PAUSE_MS = 120;
const ACTIONS = "#edit :is(.bug-side > .row button, button[name=goTo])";
const MOST_VALUES = 50;
/** The fields that the palette names before anything is typed. */
const USUAL_FIELDS = ["priority", "severity", "milestone"];

/** What the server has found for the typed text. */
interface Found {
  bugs: BugList["items"];
  people: Person[];
}

const textOf = (element: Element): string => element.textContent?.trim() ?? "";
const goTo = (path: string) => (): void => location.assign(siteUrl(path));

/** What the page offers anyway, so the palette never offers what the person may not do. */
function choiceOf(element: HTMLElement): Choice {
  const { key } = element.dataset;
  return {
    text: textOf(element),
    hint: key,
    pick() {
      if (element instanceof HTMLAnchorElement) location.assign(element.getAttribute("href") ?? "");
      else if (key) pressKey(key);
      else element.click();
    },
  };
}

function choicesIn(within: ParentNode | undefined, selector: string): Choice[] {
  return [...(within?.querySelectorAll<HTMLElement>(selector) ?? [])].map(choiceOf);
}

/** The name in "assign to sam". Undefined unless that is what is typed, by someone who may assign the bug. */
function assigneeIn(bug: OpenBug | undefined, typed: string): string | undefined {
  const control = bug && controlOf(bug, "assignee");
  return control ? nameAfter(`${phrase(bug.words.assign, "", "")} ${control.ariaLabel}`, typed) : undefined;
}

async function find(bug: OpenBug | undefined, q: string): Promise<Found> {
  const [bugs, people] = await Promise.all([
    q ? ask<BugList>("/bugs", { q, limit: "7", count: "none" }) : undefined,
    bug && controlOf(bug, "assignee") ? findPeople(assigneeIn(bug, q) ?? q) : [],
  ]);
  return { bugs: bugs?.items ?? [], people };
}

/** Commands that only begin another, for those who do not know what to type. */
function beginnings(bug: OpenBug, q: string, type: (text: string) => void): Choice[] {
  const assign = controlOf(bug, "assignee") ? [phrase(bug.words.assign, "", "…")] : [];
  const labels = q ? [] : USUAL_FIELDS.flatMap((name) => controlOf(bug, name)?.ariaLabel ?? []);
  return [...assign, ...labels.map((label) => phrase(bug.words.set, label, "…"))].map((text) => ({
    text,
    staysOpen: true,
    pick: () => type(`${text.replace(/ ?…/, "")} `),
  }));
}

/** The choices, and the one that Enter picks. What comes late never takes the place of that one. */
function choicesFor(dialog: HTMLElement, q: string, found: Found | undefined, type: (text: string) => void) {
  const bug = openBug(dialog);
  const isTyped = ({ text, hint }: Choice): boolean =>
    matches(q, text) || (q.length > 1 && matches(q, `${text} ${hint ?? ""}`));
  const assignee = assigneeIn(bug, q) ?? "";
  const isAssigning = assignee !== "";
  // "assign to ed" is not the way to "Assigned to me".
  const commands = [
    ...choicesIn(document, ACTIONS),
    ...(bug ? [...moveCommands(bug), ...beginnings(bug, q, type)] : []),
    ...choicesIn(document, "a.way-back:not([hidden])"),
    ...choicesIn(dialog.querySelector("template")?.content, "a, button"),
    ...choicesIn(document, "nav.links a"),
  ].filter((choice) => isTyped(choice) && beginsWords(assignee, choice.text));
  const values = (bug && q ? fieldCommands(bug) : []).filter(isTyped).slice(0, MOST_VALUES);
  const people = bug ? assignCommands(bug, found?.people ?? []) : [];

  // A bare "linux" or "sam" is more likely to be searched for, so Enter must not change the bug for it.
  const asked = [...values.filter(({ value }) => !matches(q, value)), ...(isAssigning ? people : [])];
  const possible = [...values, ...people].filter((choice) => !asked.includes(choice));
  const search = { text: `${dialog.dataset.search} ${q}`, pick: goTo(`/bugs?${new URLSearchParams({ q })}`) };
  const bugs = (found?.bugs ?? []).map(({ key, summary }) => ({
    text: summary,
    hint: key,
    pick: goTo(`/bugs/${key}`),
  }));
  const awaitsPeople = isAssigning && !found && commands.length + asked.length === 0;
  return {
    choices: [...commands, ...asked, ...(q ? [search] : []), ...possible, ...bugs],
    active: awaitsPeople ? -1 : 0,
  };
}

export function enhancePalette(): void {
  const dialog = document.querySelector<HTMLDialogElement>("#palette");
  const input = dialog?.querySelector("input");
  if (!dialog || !input) return;
  const list = optionListFor(input, false);

  const closing = (choice: Choice): Choice => ({
    ...choice,
    pick() {
      if (!("staysOpen" in choice)) dialog.close();
      choice.pick();
    },
  });
  const show = (found?: Found): void => {
    const { choices, active } = choicesFor(dialog, input.value.trim(), found, type);
    if (found) list.update(choices.map(closing), active);
    else list.show(choices.map(closing), active);
  };
  const findMore = whenIdle(PAUSE_MS, () => find(openBug(dialog), input.value.trim()), show);
  const type = (text: string): void => {
    if (input.value !== text) input.value = text;
    show();
    findMore();
  };

  input.addEventListener("input", () => type(input.value));
  document.addEventListener("keydown", (event) => {
    if (event.key?.toLowerCase() !== "k" || !(event.ctrlKey || event.metaKey) || event.shiftKey || event.altKey) return;
    event.preventDefault();
    if (dialog.open) return dialog.close();
    dialog.showModal();
    type("");
  });
  for (const each of document.querySelectorAll("#palette, #key-help")) {
    each.addEventListener("click", ({ target }) => target instanceof HTMLDialogElement && target.close());
  }
}
