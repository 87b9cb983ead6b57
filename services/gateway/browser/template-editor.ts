import { whenIdle } from "./daily/ask.ts";

const PAUSE_MS = 400;

/** Keeps the preview of a tag template up to date, and puts a tag in where the caret is. */
export function enhanceTemplateEditor(): void {
  const form = document.querySelector<HTMLFormElement>("#template-editor");
  const [text, button] = [form?.querySelector("textarea"), form?.querySelector<HTMLButtonElement>("[formtarget]")];
  if (!form || !text || !button) return;

  const refresh = whenIdle(
    PAUSE_MS,
    async () => {},
    () => {
      // A fresh frame, so that previews do not pile up in the browser's history.
      const frame = document.querySelector("iframe[name=preview]");
      frame?.replaceWith(frame.cloneNode());
      form.requestSubmit(button);
    },
  );
  form.addEventListener("input", refresh);
  for (const tag of document.querySelectorAll<HTMLElement>("[data-tag]")) {
    tag.addEventListener("click", () => {
      text.setRangeText(`<tag name="${tag.dataset.tag}"/>`, text.selectionStart, text.selectionEnd, "end");
      text.focus();
      refresh();
    });
  }
  refresh();
}
