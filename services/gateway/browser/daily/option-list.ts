export interface Choice {
  text: string;
  hint?: string;
  pick(): void;
}

export interface OptionList {
  /** `active` is the index of the one that Enter picks, if any. */
  show(choices: Choice[], active?: number): void;
  /** For choices that come late. One that the person has moved to stays chosen, and else `active` is. */
  update(choices: Choice[], active?: number): void;
}

let lists = 0;

const identityOf = ({ text, hint }: Choice): string => JSON.stringify([text, hint]);

function optionOf(choice: Choice): HTMLElement {
  const option = Object.assign(document.createElement("div"), { role: "option" });
  option.dataset.choice = identityOf(choice);
  option.append(
    Object.assign(document.createElement("span"), { textContent: choice.text }),
    Object.assign(document.createElement("span"), { textContent: choice.hint ?? "", className: "muted" }),
  );
  return option;
}

/** The options that stay are not touched, so neither a click that has begun nor the list's scrolling is lost. */
function drawOptions(list: HTMLElement, choices: Choice[]): void {
  const wanted = new Set(choices.map(identityOf));
  for (const option of [...list.children] as HTMLElement[]) {
    if (!wanted.has(option.dataset.choice ?? "")) option.remove();
  }
  for (const [index, choice] of choices.entries()) {
    const present = list.children[index] as HTMLElement | undefined;
    if (present?.dataset.choice !== identityOf(choice)) list.insertBefore(optionOf(choice), present ?? null);
    list.children[index]?.setAttribute("id", `${list.id}-${index}`);
  }
  while (list.children.length > choices.length) list.lastElementChild?.remove();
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
  let shown: Choice[] = [];
  let active = -1;
  /** The person has put the choice where it is. */
  let isChosen = false;

  function activate(index: number): void {
    active = index;
    for (const [place, option] of [...list.children].entries()) option.ariaSelected = String(place === index);
    input.setAttribute("aria-activedescendant", list.children[index]?.id ?? "");
  }

  function moveTo(index: number): void {
    activate(index);
    isChosen = true;
    list.children[index]?.scrollIntoView({ block: "nearest" });
  }

  function update(choices: Choice[], usual = -1): void {
    const chosen = isChosen ? shown[active] : undefined;
    shown = floating && document.activeElement !== input ? [] : choices;
    drawOptions(list, shown);
    list.hidden = shown.length === 0;
    input.ariaExpanded = String(!list.hidden);
    if (floating) placeUnder(input, list);
    // If the chosen one has gone, Enter must not pick another in its place.
    const index = chosen ? shown.findIndex((choice) => identityOf(choice) === identityOf(chosen)) : usual;
    if (!chosen || index === active) activate(index);
    else moveTo(index);
  }

  function show(choices: Choice[], first = -1): void {
    isChosen = false;
    update(choices, first);
    list.scrollTop = 0;
  }

  input.addEventListener("keydown", (event) => {
    if (shown.length === 0 || event.isComposing) return;
    const picks = event.key === "Enter" || (floating && event.key === "Tab");
    if (event.key === "ArrowDown") moveTo((active + 1) % shown.length);
    else if (event.key === "ArrowUp") moveTo((active > 0 ? active : shown.length) - 1);
    else if (event.key === "Escape" && floating) show([]);
    else if (picks && active >= 0) shown[active]?.pick();
    else return;
    event.preventDefault();
    event.stopPropagation();
  });
  list.addEventListener("click", ({ target }) => {
    shown[[...list.children].findIndex((option) => option.contains(target as Node))]?.pick();
  });
  // Otherwise a click would first take the focus away, and the list with it.
  list.addEventListener("mousedown", (event) => event.preventDefault());
  if (floating) {
    input.addEventListener("blur", () => show([]));
    input.addEventListener("input", () => activate(-1));
    addEventListener("scroll", () => list.hidden || placeUnder(input, list), { passive: true });
  }
  show([]);
  return { show, update };
}
