import { siteFetch } from "../site.ts";
import { whenIdle } from "./ask.ts";

const PAUSE_MS = 300;

/** Shows the likeliest duplicates while a new bug is being typed. */
export function enhanceSimilar(): void {
  const place = document.querySelector("#similar");
  const form = place?.closest("form");
  if (!place || !form) return;
  const inputs = { summary: "[name=summary]", description: "textarea" };
  const typed = (name: keyof typeof inputs): string =>
    Array.from(form.querySelectorAll<HTMLInputElement>(inputs[name]), ({ value }) => value)
      .join("\n")
      .trim();

  async function load(): Promise<string | undefined> {
    const body = new URLSearchParams({ summary: typed("summary"), description: typed("description").slice(0, 5_000) });
    if (!typed("summary") && !typed("description")) return "";
    const response = await siteFetch("/similar-bugs", { method: "POST", body }).catch(() => undefined);
    return response?.ok ? response.text() : undefined;
  }
  let shown = "";
  const update = whenIdle(PAUSE_MS, load, (html = shown) => {
    if (html === shown) return;
    const focused = place.querySelector<HTMLAnchorElement>("a:focus")?.href;
    place.innerHTML = html;
    shown = html;
    const links = focused ? [...place.querySelectorAll("a")] : [];
    (links.find(({ href }) => href === focused) ?? links[0])?.focus({ preventScroll: true });
  });
  form.addEventListener("input", ({ target }) => (target as Element).matches(Object.values(inputs).join()) && update());
  update();
}
