// Has the bulk form offer the fields and values of the product that is chosen in it.

const rowsIn = (form: Element): HTMLElement[] => [...form.querySelectorAll<HTMLElement>(".bulk-row")];

function offerOf(row: HTMLElement): string {
  const options = [...row.querySelectorAll<HTMLOptionElement | HTMLInputElement>("option, [type=checkbox]")];
  return JSON.stringify([row.dataset.input, options.map(({ value, textContent }) => [value, textContent])]);
}

/** What decides how the rows are drawn. */
function rowInputsOf(form: HTMLFormElement): URLSearchParams {
  const inputs = new URLSearchParams();
  for (const [name, value] of new FormData(form)) if (!name.startsWith("comment")) inputs.append(name, String(value));
  return inputs;
}

async function drawnAgain(form: HTMLFormElement): Promise<Element | null> {
  const body = rowInputsOf(form);
  body.set("action", "refresh");
  try {
    const response = await fetch(form.getAttribute("action") ?? "", { method: "POST", body });
    if (!response.ok) return null;
    return new DOMParser().parseFromString(await response.text(), "text/html").querySelector("#bulk-edit");
  } catch {
    return null;
  }
}

/** A row that offers the same as before is not touched, and so keeps the focus and the caret. */
function mergeRows(form: HTMLFormElement, next: Element): void {
  const focused = form.querySelector(":focus")?.id;
  const wanted = new Set(rowsIn(next).map(offerOf));
  for (const row of rowsIn(form)) if (!wanted.has(offerOf(row))) row.remove();
  const kept = new Map(rowsIn(form).map((row) => [offerOf(row), row]));
  let previous: HTMLElement | undefined;
  for (const newer of rowsIn(next)) {
    const row = kept.get(offerOf(newer)) ?? newer;
    if (row === newer && previous) previous.after(row);
    else if (row === newer) form.querySelector(".bulk-fields")?.prepend(row);
    previous = row;
  }
  if (focused) document.getElementById(focused)?.focus({ preventScroll: true });
  // The notices about earlier choices stay, since they hold the only copy of what was typed.
  form.querySelector(".bulk-notes > .hint")?.remove();
  form.querySelector(".bulk-notes")?.append(...next.querySelectorAll(".bulk-notes > *"));
}

export function enhanceBulkForm(): void {
  const form = document.querySelector<HTMLFormElement>("form#bulk-edit");
  if (!form) return;
  let requests = 0;

  const showProduct = async (): Promise<void> => {
    const request = ++requests;
    const sent = String(rowInputsOf(form));
    const next = await drawnAgain(form);
    if (request !== requests) return;
    // The button for pages without scripts leads to the reason, with all that was typed.
    form.querySelector(".show-product")?.classList.toggle("no-script", next !== null);
    if (!next) return;
    if (sent === String(rowInputsOf(form))) mergeRows(form, next);
    else await showProduct();
  };
  form.addEventListener("change", ({ target }) => {
    const { name } = target as HTMLSelectElement;
    // An input that is filled in again is no longer left out.
    for (const notice of form.querySelectorAll<HTMLElement>("[data-about]")) {
      if (notice.dataset.about === name) notice.remove();
    }
    if (name === "product") void showProduct();
  });
}
