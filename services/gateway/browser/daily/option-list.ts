export interface Choice {
  text: string;
  hint?: string;
  pick(): void;
}

export interface OptionList {
  /** `active` is the index of the one that Enter picks, if any. */
  show(choices: Choice[], active?: number): void;
}

let lists = 0;

function optionOf(choice: Choice, id: string): HTMLElement {
  const option = Object.assign(document.createElement("div"), { id, role: "option" });
  option.append(
    Object.assign(document.createElement("span"), { textContent: choice.text }),
    Object.assign(document.createElement("span"), { textContent: choice.hint ?? "", className: "muted" }),
  );
  option.addEventListener("click", choice.pick);
  return option;
}

function placeUnder(input: HTMLElement, list: HTMLElement): void {
  const { left, top, bottom, width } = input.getBoundingClientRect();
  list.style.width = `${Math.min(Math.max(width, 240), 420)}px`;
  list.style.left = `${Math.max(0, Math.min(left, innerWidth - list.offsetWidth - 8))}px`;
  const above = bottom + list.offsetHeight > innerHeight && top > list.offsetHeight;
  list.style.top = `${above ? top - list.offsetHeight - 4 : bottom + 4}px`;
}

/** Makes an input a combobox. A floating list goes away with the focus or on Escape; any other is always there. */
export function optionListFor(input: HTMLInputElement, floating: boolean): OptionList {
  const id = `options-${++lists}`;
  const list = Object.assign(document.createElement("div"), {
    id,
    role: "listbox",
    className: "options",
    tabIndex: -1,
  });
  list.ariaLabel = input.ariaLabel ?? input.labels?.[0]?.textContent ?? "";
  input.after(list);
  Object.assign(input, { role: "combobox", ariaAutoComplete: "list", autocomplete: "off" });
  input.setAttribute("aria-controls", id);
  let [shown, active]: [Choice[], number] = [[], -1];

  function activate(index: number): void {
    active = index;
    for (const [place, option] of [...list.children].entries()) option.ariaSelected = String(place === index);
    list.children[index]?.scrollIntoView({ block: "nearest" });
    input.setAttribute("aria-activedescendant", list.children[index]?.id ?? "");
  }

  function show(choices: Choice[], first = -1): void {
    shown = floating && document.activeElement !== input ? [] : choices;
    list.replaceChildren(...shown.map((choice, index) => optionOf(choice, `${id}-${index}`)));
    list.hidden = shown.length === 0;
    input.ariaExpanded = String(!list.hidden);
    if (floating) placeUnder(input, list);
    activate(first);
  }

  input.addEventListener("keydown", (event) => {
    if (shown.length === 0 || event.isComposing) return;
    const picks = event.key === "Enter" || (floating && event.key === "Tab");
    if (event.key === "ArrowDown") activate((active + 1) % shown.length);
    else if (event.key === "ArrowUp") activate((active > 0 ? active : shown.length) - 1);
    else if (event.key === "Escape" && floating) show([]);
    else if (picks && active >= 0) shown[active]?.pick();
    else return;
    event.preventDefault();
    event.stopPropagation();
  });
  // Otherwise a click would first take the focus away, and the list with it.
  list.addEventListener("mousedown", (event) => event.preventDefault());
  if (floating) {
    input.addEventListener("blur", () => show([]));
    input.addEventListener("input", () => activate(-1));
    addEventListener("scroll", () => list.hidden || placeUnder(input, list), { passive: true });
  }
  show([]);
  return { show };
}
