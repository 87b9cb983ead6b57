// The rows of an open bug's fields. The server has drawn the newer ones with the person's unsaved changes in them.

type Control = HTMLInputElement | HTMLSelectElement | HTMLTextAreaElement;

const CONTROLS = "input:not([type=hidden]), select, textarea";
/** What a row has besides its controls, in the places where it has them. */
const AROUND_CONTROLS = [":scope > h1", ":scope > .value:not(:has(input, select))", ".picker > :is(.look, .bars)"];

/** Changed rows whose field the form has lost, as by a choice of another product. They return with it. */
const putAside = new Map<string | undefined, HTMLElement>();

const controlsIn = (row: Element): Control[] => [...row.querySelectorAll<Control>(CONTROLS)];

function stateOf(control: Control): unknown[] {
  const options = control instanceof HTMLSelectElement ? [...control.options].map(({ value }) => value) : [];
  return [control.name, control.value, "checked" in control && control.checked, options];
}

function haveSameControls(row: Element, newer: Element): boolean {
  return JSON.stringify(controlsIn(row).map(stateOf)) === JSON.stringify(controlsIn(newer).map(stateOf));
}

/** The value that was last read from the server, where there is an input; else what the row says. */
function valueIn(row: Element): string | null {
  return row.querySelector("[name^='was.']")?.getAttribute("value") ?? row.textContent;
}

export function highlight(part: Element): void {
  part.classList.add("fresh");
  part.addEventListener("animationend", () => part.classList.remove("fresh"), { once: true });
}

/** A new control would lose the caret, an open list and a date that is half typed. */
function updateAroundControls(row: Element, newer: Element): void {
  for (const selector of AROUND_CONTROLS) {
    const part = newer.querySelector(selector);
    if (part) row.querySelector(selector)?.replaceWith(part);
  }
  for (const part of row.querySelectorAll("input[type=hidden], .field-note")) part.remove();
  row.append(...newer.querySelectorAll("input[type=hidden], .field-note"));
}

function replaceContent(row: Element, newer: Element): void {
  const focused = controlsIn(row).find((control) => control === document.activeElement);
  const wasOpen = row.querySelector("details[open]") !== null;
  row.replaceChildren(...newer.childNodes);
  if (wasOpen) row.querySelector("details")?.setAttribute("open", "");
  if (!focused) return;
  const namesakes = controlsIn(row).filter(({ name }) => name === focused.name);
  const twin = namesakes.find(({ value }) => value === focused.value) ?? namesakes[0];
  twin?.focus({ preventScroll: true });
  if (twin instanceof HTMLInputElement && twin.type === "text")
    twin.setSelectionRange(twin.value.length, twin.value.length);
}

export function updateRow(row: HTMLElement, newer: HTMLElement): void {
  const isNews = valueIn(row) !== valueIn(newer);
  const isInUse = row.contains(document.activeElement) || controlsIn(row).some(({ validity }) => validity.badInput);
  if (isInUse && haveSameControls(row, newer)) updateAroundControls(row, newer);
  else replaceContent(row, newer);
  for (const name of ["changed", "attention"]) row.classList.toggle(name, newer.classList.contains(name));
  if (newer.dataset.shownWhen) {
    row.dataset.shownWhen = newer.dataset.shownWhen;
  } else {
    delete row.dataset.shownWhen;
    row.hidden = false;
  }
  if (isNews) highlight(row);
}

function rowsIn(side: Element): Map<string | undefined, HTMLElement> {
  const rows = side.querySelectorAll<HTMLElement>(".properties > .property");
  return new Map([...rows].map((row) => [row.dataset.field, row]));
}

/** The row that was put aside for a field, if the field has an input again. The copy of its text then goes. */
function takeBack(name: string | undefined, newer: HTMLElement): HTMLElement | undefined {
  const row = controlsIn(newer).length > 0 ? putAside.get(name) : undefined;
  if (!row) return undefined;
  putAside.delete(name);
  if (putAside.size === 0) for (const copy of document.querySelectorAll(".unsaved")) copy.remove();
  return row;
}

/** A row that gets a value comes out from under "More fields", unless the person is working on it there. */
export function mergeRows(side: Element, next: Element): void {
  const rows = rowsIn(side);
  const newerRows = rowsIn(next);
  const main = side.querySelector(":scope > .properties");
  const more = side.querySelector("details .properties") ?? main;
  for (const [name, row] of rows) {
    if (newerRows.has(name)) continue;
    if (row.matches(".changed")) putAside.set(name, row);
    row.remove();
  }

  const lastIn = new Map<Element | null, Element>();
  for (const [name, newer] of newerRows) {
    const list = newer.closest("details") ? more : main;
    const returning = rows.has(name) ? undefined : takeBack(name, newer);
    const row = rows.get(name) ?? returning ?? newer;
    const isInUse = row.matches(".changed, :focus-within");
    const comesOut = list === main && row.parentElement !== main && !isInUse;
    if (row === newer) highlight(row);
    // A change in a hidden row was not sent, so the newer row lacks it.
    else if (!returning && !row.matches(".changed[hidden]")) updateRow(row, newer);
    if (!rows.has(name) || comesOut) {
      const previous = lastIn.get(list);
      if (previous) previous.after(row);
      else list?.prepend(row);
    }
    lastIn.set(row.parentElement, row);
  }
}
