// A click in the filter bar takes along what has been typed or chosen beside it and not sent yet.
import { isEdited } from "./leaving.ts";

/** The query and a report's settings, as they are now. Empty while they are as the page drew them. */
function unsentInputs(): [name: string, value: string][] {
  const form = document.querySelector<HTMLInputElement>("#query")?.form;
  const controls = form?.querySelectorAll<HTMLInputElement | HTMLSelectElement>(
    "#query, .report-form [name]:not(button)",
  );
  return [...(controls ?? [])].filter(isEdited).map(({ name, value }) => [name, value]);
}

export function enhanceFilterBar(): void {
  const bar = document.querySelector(".filters");
  const form = document.querySelector<HTMLFormElement>("form#filter");
  if (!bar || !form) return;
  for (const each of [form, ...bar.querySelectorAll("form")]) {
    each.addEventListener("formdata", ({ formData }) => {
      for (const [name, value] of unsentInputs()) formData.set(name, value);
    });
  }
  bar.addEventListener("click", (event) => {
    const openness = (event.target as Element).closest<HTMLElement>("[data-openness]")?.dataset.openness;
    if (!openness || unsentInputs().length === 0) return;
    event.preventDefault();
    const button = Object.assign(document.createElement("button"), { name: "openness", value: openness });
    form.requestSubmit(form.appendChild(button));
  });
}
