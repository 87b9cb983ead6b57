import { siteFetch } from "./site.ts";

/** Shows an editor's preview in place. If that fails, the button sends the form, which shows it too. */
export function enhancePreviews(): void {
  for (const editor of document.querySelectorAll(".editor")) {
    const [text, place] = [editor.querySelector("textarea"), editor.querySelector(".preview-place")];
    const button = editor.querySelector<HTMLButtonElement>('button[value="preview"]');
    if (!text || !place || !button) continue;
    button.addEventListener("click", async (event) => {
      event.preventDefault();
      const body = new URLSearchParams({ text: text.value });
      const response = await siteFetch("/preview", { method: "POST", body }).catch(() => undefined);
      if (response?.ok) place.innerHTML = await response.text();
      else button.form?.requestSubmit(button);
    });
    text.addEventListener("input", () => place.replaceChildren());
  }
}
