import { siteFetch } from "./site.ts";

/** Shows an editor's preview in place. If that fails, the button sends the form, which shows it too. */
export function enhancePreviews(): void {
  for (const editor of document.querySelectorAll(".editor")) {
    const [text, place] = [editor.querySelector("textarea"), editor.querySelector(".preview-place")];
    const button = editor.querySelector<HTMLButtonElement>('button[value="preview"]');
    if (!text || !place || !button) continue;
    button.addEventListener("click", async (event) => {
      event.preventDefault();
      const asked = text.value;
      const body = new URLSearchParams({ text: asked });
      const response = await siteFetch("/preview", { method: "POST", body }).catch(() => undefined);
      const html = response?.ok ? await response.text() : undefined;
      if (text.value !== asked) return;
      if (html !== undefined) place.innerHTML = html;
      else button.form?.requestSubmit(button);
    });
    text.addEventListener("input", () => place.replaceChildren());
  }
}
