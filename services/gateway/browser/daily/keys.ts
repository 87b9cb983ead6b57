import { recall, remember } from "./storage.ts";
import { goBackToList } from "./way-back.ts";

const find = <Found extends HTMLElement>(selector: string): Found | null => document.querySelector<Found>(selector);

/** Moves the focus from row to row in a list, or from entry to entry on a bug. */
function step(by: 1 | -1): void {
  const rows = [...document.querySelectorAll<HTMLElement>("main [data-row], .bug-story > .comment, .timeline > li")];
  const current = rows.findIndex((row) => row.contains(document.activeElement));
  const row = rows[current < 0 ? 0 : current + by];
  const link = row?.matches("[data-row]") ? row.querySelector("a") : null;
  if (row && !link) row.tabIndex = -1;
  (link ?? row)?.focus();
}

function focusAtEnd(input: HTMLInputElement | HTMLTextAreaElement | null): void {
  input?.focus();
  input?.setSelectionRange(input.value.length, input.value.length);
}

const actions = new Map<string, () => void>([
  ["j", () => step(1)],
  ["k", () => step(-1)],
  ["x", () => document.activeElement?.closest("[data-row]")?.querySelector<HTMLElement>("[name=bug]")?.click()],
  ["c", () => find(".banner a[href$='/bugs/new']")?.click()],
  ["u", goBackToList],
  ["r", () => focusAtEnd(find("#edit #comment"))],
  ["/", () => focusAtEnd(find("#query") ?? find("#quick-search"))],
  ["?", () => find<HTMLDialogElement>("#key-help")?.showModal()],
]);

export function pressKey(key: string): void {
  actions.get(key)?.();
}

export function enhanceKeys(): void {
  // Single keys get in the way of speech input, so they can be turned off.
  const enabled = find<HTMLInputElement>("#single-keys");
  if (enabled) enabled.checked = recall<boolean>("keys") ?? true;
  enabled?.addEventListener("change", () => remember("keys", enabled.checked));

  document.addEventListener("keydown", (event) => {
    if (event.key === "Escape") {
      const menu = find("details.menu[open]");
      menu?.removeAttribute("open");
      menu?.querySelector("summary")?.focus();
    }
    const typing = (event.target as Element).closest("input:not([type=checkbox]), textarea, select, dialog");
    const modified = event.ctrlKey || event.metaKey || event.altKey;
    if (typing || modified || enabled?.checked === false || !actions.has(event.key)) return;
    event.preventDefault();
    pressKey(event.key);
  });
}
