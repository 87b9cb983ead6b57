/** What the inputs of a name hold, or nothing when the person has no such input. A box not ticked is "false". */
function valuesOf(name: string): string[] | undefined {
  const inputs = [...document.getElementsByName(name)] as (HTMLInputElement | HTMLSelectElement)[];
  if (inputs.length === 0) return undefined;
  const held = inputs.filter((input) => !("checked" in input) || input.type !== "checkbox" || input.checked);
  return held.length > 0 ? held.map(({ value }) => value) : ["false"];
}

/** Hides each field that applies only for some values of another, while that holds none of them. */
export function enhanceConditions(): void {
  const dependents = document.querySelectorAll<HTMLElement>("[data-shown-when]");
  function update(): void {
    for (const dependent of dependents) {
      const { name, values }: { name: string; values: string[] } = JSON.parse(dependent.dataset.shownWhen ?? "");
      dependent.hidden = valuesOf(name)?.every((value) => !values.includes(value)) ?? false;
    }
  }
  document.addEventListener("change", update);
  update();
}
