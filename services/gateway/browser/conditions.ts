type Control = HTMLInputElement | HTMLSelectElement | HTMLTextAreaElement;

/** The skin hides these while the chosen status has no use for them. */
const OUTCOME = "#edit :is([data-field=resolution], [data-field=duplicateOf])";

const isBox = (input: Control): input is HTMLInputElement => input.type === "checkbox";

/** What the inputs of a name hold, or nothing when the person has no such input. A box not ticked is "false". */
function valuesOf(name: string): string[] | undefined {
  const inputs = [...document.getElementsByName(name)] as Control[];
  if (inputs.length === 0) return undefined;
  if (inputs.some(({ disabled }) => disabled)) return [];
  const held = inputs.filter((input) => !isBox(input) || input.checked);
  return held.length > 0 ? held.map(({ value }) => value) : ["false"];
}

/** A disabled input is not sent, and keeps what it holds for when it is shown again. */
function setDisabled(row: Element, inputs: string, disabled: boolean): void {
  for (const input of row.querySelectorAll<Control>(inputs)) input.disabled = disabled;
}

/** Gives whether that changed anything. */
function updateDependent(dependent: HTMLElement): boolean {
  const { name, values }: { name: string; values: string[] } = JSON.parse(dependent.dataset.shownWhen ?? "");
  const wasHidden = dependent.hidden;
  const hidden = valuesOf(name)?.every((value) => !values.includes(value)) ?? false;
  dependent.hidden = hidden;
  setDisabled(dependent, "input, select, textarea", hidden);
  return hidden !== wasHidden;
}

/** Shows a dependent field whatever its condition says. */
export function keepShown(dependent: HTMLElement): void {
  delete dependent.dataset.shownWhen;
  dependent.hidden = false;
  setDisabled(dependent, "input, select, textarea", false);
}

export function updateConditions(): void {
  for (const row of document.querySelectorAll(OUTCOME)) {
    setDisabled(row, "select, input:not([type=hidden])", getComputedStyle(row).display === "none");
  }
  // A field can stand before the one that it depends on. Each round settles one more link of every chain.
  const dependents = [...document.querySelectorAll<HTMLElement>("[data-shown-when]")];
  for (let round = 0; round <= dependents.length; round++) {
    if (!dependents.map(updateDependent).includes(true) && round > 0) return;
  }
}

/** Hides each field that applies only for some values of another, while that is hidden or holds none of them. */
export function enhanceConditions(): void {
  document.addEventListener("change", ({ target }) => {
    // Whoever picks again has seen what was shown for their attention.
    if (["status", "resolution"].includes((target as Control).name)) {
      for (const row of document.querySelectorAll(OUTCOME)) {
        if (!row.contains(target as Control)) row.classList.remove("attention");
      }
    }
    updateConditions();
  });
  addEventListener("pageshow", updateConditions);
  updateConditions();
}
