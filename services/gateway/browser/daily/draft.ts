import { forget, recall, remember } from "./storage.ts";

interface Draft {
  text: string;
  private: boolean;
  /** It was sent, but may have been refused or lost on the way. */
  sent: boolean;
}

/** Keeps an unsent comment in this browser, with its private mark, until it is saved or its author signs out. */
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
  }

  const keep = (sent: boolean): void =>
    text.value
      ? remember(name, { text: text.value, private: mark?.checked ?? false, sent } satisfies Draft)
      : forget(name);
  for (const input of [text, mark]) input?.addEventListener("input", () => keep(false));
  addEventListener("submit", ({ target, defaultPrevented, submitter }) => {
    // Attach, Vote and Watch have addresses of their own, and save no comment.
    if (target === form && !defaultPrevented) keep(!submitter?.hasAttribute("formaction"));
  });
}
