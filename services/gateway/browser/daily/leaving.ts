/** What the server marks in a form that it has drawn again with input that is not saved. */
const DRAWN_UNSAVED = ".changed, [name=fileHeld], [data-unsaved], [aria-invalid]";

export function isEdited(control: Element): boolean {
  if (control instanceof HTMLTextAreaElement) return control.value !== control.defaultValue;
  if (control instanceof HTMLSelectElement) {
    const options = [...control.options];
    const usual = options.filter(({ defaultSelected }) => defaultSelected);
    if (usual.length === 0 && !control.multiple) return control.selectedIndex > 0;
    return options.some(({ selected, defaultSelected }) => selected !== defaultSelected);
  }
  // A browser fills in passwords by itself.
  if (!(control instanceof HTMLInputElement) || control.type === "password") return false;
  if (control.type === "checkbox" || control.type === "radio") return control.checked !== control.defaultChecked;
  return control.value !== control.defaultValue;
}

/** Has the browser ask before a key, the palette, a link or another form leaves a page with input that is not saved. */
export function enhanceLeaving(): void {
  // Visitors have only the forms for signing in.
  if (!document.querySelector("#palette")) return;
  const touched = new WeakSet<HTMLFormElement>();
  let lastSubmit: SubmitEvent | undefined;

  function hasUnsavedInput(form: HTMLFormElement): boolean {
    if (form.matches(DRAWN_UNSAVED) || form.querySelector(DRAWN_UNSAVED)) return true;
    const controls = [...form.elements];
    if (controls.some((control) => control instanceof HTMLInputElement && control.files?.length)) return true;
    if (form.querySelector<HTMLTextAreaElement>("textarea#comment")?.value) return true;
    return touched.has(form) && controls.some(isEdited);
  }

  document.addEventListener("input", ({ target }) => {
    const { form } = target as HTMLInputElement;
    if (form) touched.add(form);
  });
  addEventListener("submit", (event) => {
    lastSubmit = event;
  });
  addEventListener("beforeunload", (event) => {
    const beingSent = lastSubmit?.defaultPrevented ? undefined : lastSubmit?.target;
    // A form that only asks a question, as a report's does, holds nothing that could be lost.
    const forms = [...document.querySelectorAll<HTMLFormElement>('main form[method="post"]:not([data-question])')];
    lastSubmit = undefined;
    if (forms.some((form) => form !== beingSent && hasUnsavedInput(form))) event.preventDefault();
  });
}
