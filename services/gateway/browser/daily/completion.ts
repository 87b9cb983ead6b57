import type { Completions } from "@lacewing/contracts";
import { ask, findPeople, whenIdle } from "./ask.ts";
import { type Choice, optionListFor } from "./option-list.ts";

const PAUSE_MS = 80;

/** What could stand from `from` up to the caret, given all that is before the caret. */
type Complete = (before: string) => Promise<Completions | undefined>;

const completeQuery: Complete = (q) => ask("/query-completions", { q });

async function completePerson(before: string, several: boolean): Promise<Completions> {
  const typed = before.slice(several ? before.lastIndexOf(",") + 1 : 0).trimStart();
  const items = (await findPeople(typed)).map(({ login, name }) => ({ text: login, hint: name }));
  return { from: before.length - typed.length, items };
}

/** `rest` matches what is left of the old value after the caret. */
function offer(input: HTMLInputElement, complete: Complete, rest: RegExp): void {
  const list = optionListFor(input, true);
  const caret = (): number => input.selectionStart ?? input.value.length;

  function choicesOf(found: Completions | undefined): Choice[] {
    const { from = 0, items = [] } = found ?? {};
    // A finished value needs no offer.
    if (items.length === 1 && items[0]?.text === input.value.slice(from, caret())) return [];
    return items.map(({ text, hint }) => ({
      text,
      hint,
      pick() {
        input.setRangeText(text, from, caret() + (rest.exec(input.value.slice(caret()))?.[0].length ?? 0), "end");
        update.cancel();
        list.show([]);
        for (const type of ["input", "change"]) input.dispatchEvent(new Event(type, { bubbles: true }));
        if (input.matches("[data-submits]")) input.form?.requestSubmit();
      },
    }));
  }

  const update = whenIdle(
    PAUSE_MS,
    () => complete(input.value.slice(0, caret())),
    (found) => list.update(choicesOf(found)),
  );
  // An answer that is still on its way would open the list again.
  input.addEventListener("keydown", ({ key }) => key === "Escape" && update.cancel());
  // After a pick, only a field's name has more to come.
  input.addEventListener("input", (event) => (event.isTrusted || input.value[caret() - 1] === ":") && update());
}

/** Query boxes complete fields and values, and inputs for people search them. Inputs that come later do too. */
export function enhanceCompletion(): void {
  function prepare(input: EventTarget | null): void {
    if (!(input instanceof HTMLInputElement) || input.role === "combobox") return;
    const several = input.matches("[data-several]");
    if (input.matches("[data-query], #quick-search, #saved-search [name=q]")) offer(input, completeQuery, /^[^\s,()]*/);
    else if (input.matches("[data-people]")) offer(input, (typed) => completePerson(typed, several), /^[^,]*/);
  }
  document.addEventListener("focusin", ({ target }) => prepare(target));
  prepare(document.activeElement);
}
