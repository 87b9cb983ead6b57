import type { BugList } from "@lacewing/contracts";
import { siteUrl } from "../site.ts";
import { ask, whenIdle } from "./ask.ts";
import { pressKey } from "./keys.ts";
import { type Choice, optionListFor } from "./option-list.ts";

const PAUSE_MS = 120;
const ACTIONS = "#edit :is(.bug-side > .row button, button[name=goTo])";

const textOf = (element: Element): string => element.textContent?.trim() ?? "";

/** All that the page offers anyway, so the palette never offers what the person may not do. */
function commandsOf(dialog: HTMLDialogElement): Choice[] {
  const own = dialog.querySelector("template")?.content.children ?? [];
  const elements = [...document.querySelectorAll(ACTIONS), ...own, ...document.querySelectorAll("nav.links a")];
  return (elements as HTMLElement[]).map((element) => ({
    text: textOf(element),
    hint: element.dataset.key,
    pick() {
      dialog.close();
      if (element instanceof HTMLAnchorElement) location.assign(element.getAttribute("href") ?? "");
      else if (element.dataset.key) pressKey(element.dataset.key);
      else element.click();
    },
  }));
}

export function enhancePalette(): void {
  const dialog = document.querySelector<HTMLDialogElement>("#palette");
  const input = dialog?.querySelector("input");
  if (!dialog || !input) return;
  const list = optionListFor(input, false);
  const goTo = (path: string) => (): void => location.assign(siteUrl(path));

  const show = (found?: BugList): void => {
    const q = input.value.trim();
    const words = q.toLowerCase().split(/\s+/);
    const commands = commandsOf(dialog).filter(({ text }) => words.every((word) => text.toLowerCase().includes(word)));
    const search = { text: `${dialog.dataset.search} ${q}`, pick: goTo(`/bugs?${new URLSearchParams({ q })}`) };
    const bugs = (found?.items ?? []).map(({ key, summary }) => ({
      text: summary,
      hint: key,
      pick: goTo(`/bugs/${key}`),
    }));
    // Bugs arrive later and go last, so that what Enter picks never changes under one's fingers.
    list.show([...commands, ...(q ? [search] : []), ...bugs], 0);
  };
  const findBugs = whenIdle(
    PAUSE_MS,
    async () => (input.value.trim() ? ask<BugList>("/bugs", { q: input.value, limit: "7", count: "none" }) : undefined),
    (found) => found?.items.length && show(found),
  );

  input.addEventListener("input", () => {
    show();
    findBugs();
  });
  document.addEventListener("keydown", (event) => {
    if (event.key?.toLowerCase() !== "k" || !(event.ctrlKey || event.metaKey) || event.shiftKey || event.altKey) return;
    event.preventDefault();
    if (dialog.open) return dialog.close();
    input.value = "";
    dialog.showModal();
    show();
  });
  for (const each of document.querySelectorAll("#palette, #key-help")) {
    each.addEventListener("click", ({ target }) => target instanceof HTMLDialogElement && target.close());
  }
}
