import { showRestrictions, unsavedRestrictions } from "../restrictions.ts";
import { forget, recall, remember } from "./storage.ts";

interface Draft {
  text: string;
  private: boolean;
  /** Of the bug itself, which were ticked beside it. */
  restrictions?: string[];
  /** It was sent, but may have been refused or lost on the way. */
  sent: boolean;
}

/** Keeps an unsent comment in this browser, with what marks it private, until it is saved or its author signs out. */
export function enhanceDraft(): void {
  document.querySelector("form[action$='/logout']")?.addEventListener("submit", () => forget("draft "));
  const form = document.querySelector<HTMLFormElement>("form#edit");
  const text = form?.querySelector<HTMLTextAreaElement>("textarea[name=comment]");
  const mark = form?.querySelector<HTMLInputElement>("[name=commentPrivate]");
  if (!form || !text) return;
  const name = `draft ${form.dataset.bug}.`;

  const draft = recall<Draft>(name);
  const isSaved = new URLSearchParams(location.search).get("done") === "saved" || form.querySelector("[data-saved]");
  if (draft?.sent && isSaved) {
    forget(name);
  } else if (draft && text.value === "") {
    text.value = draft.text;
    if (mark) mark.checked ||= draft.private;
    showRestrictions(form, draft.restrictions ?? []);
  }

  const keep = (sent: boolean): void => {
    const marks = { private: mark?.checked ?? false, restrictions: unsavedRestrictions(form) };
    if (text.value) remember(name, { text: text.value, ...marks, sent } satisfies Draft);
    else forget(name);
  };
  form.addEventListener("input", ({ target }) => (target === text || text.value) && keep(false));
  addEventListener("submit", ({ target, defaultPrevented, submitter }) => {
    if (target !== form || defaultPrevented) return;
    // Attach, Vote and Watch have addresses of their own, and save no comment.
    keep(!submitter?.hasAttribute("formaction"));
    // After Back, the browser would bring the text back even if it was saved. The draft comes back only if it was not.
    if (recall(name)) for (const input of [text, mark]) input?.setAttribute("autocomplete", "off");
  });
}
