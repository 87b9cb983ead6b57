// The boxes that make a bug private or give it a group. A text that comes back must not come back without them.

const boxesIn = (within: ParentNode): HTMLInputElement[] => [
  ...within.querySelectorAll<HTMLInputElement>("input[type=checkbox]:is([name=private], [name=groups])"),
];

const idOf = ({ name, value }: HTMLInputElement): string => `${name} ${value}`;

/** Those that are ticked and not saved. */
export function unsavedRestrictions(form: HTMLFormElement): string[] {
  const saved = (name: string): string[] => JSON.parse(String(new FormData(form).get(`was.${name}`) ?? "[]"));
  return boxesIn(form)
    .filter(({ checked, name, value }) => checked && !saved(name).includes(value))
    .map(idOf);
}

/** Ticks them as a person would, where they can be seen. */
export function showRestrictions(form: HTMLFormElement, wanted: string[]): void {
  for (const box of boxesIn(form).filter((each) => wanted.includes(idOf(each)))) {
    box.checked = true;
    for (const details of form.querySelectorAll("details")) details.open ||= details.contains(box);
    box.dispatchEvent(new Event("input", { bubbles: true }));
  }
}

/** A browser that restores a tick after Back tells nobody. */
export function enhanceRestrictions(): void {
  const form = document.querySelector<HTMLFormElement>("form#edit, form#create");
  if (form) addEventListener("pageshow", () => setTimeout(() => showRestrictions(form, unsavedRestrictions(form))));
}
