import { ask } from "./ask.ts";
import { mergePage } from "./merge-page.ts";

const EVERY_MS = 2_000;

interface Stamp {
  revision: number;
  latest: string;
}

async function readPage(form: HTMLFormElement): Promise<Document | undefined> {
  const after = new URLSearchParams(location.search).get("after");
  try {
    // `form.action` would be the button of that name.
    const response = await fetch(form.getAttribute("action") + (after ? `?${new URLSearchParams({ after })}` : ""));
    return response.ok ? new DOMParser().parseFromString(await response.text(), "text/html") : undefined;
  } catch {
    return undefined;
  }
}

/**
 * Shows others' changes on an open bug. It asks instead of holding a connection: a browser has only six for a site,
 * and a stamp tells of nothing that the person could not read.
 */
export function enhanceLiveBug(): void {
  const form = document.querySelector<HTMLFormElement>("form#edit[data-bug]");
  if (!form) return;
  const announcer = Object.assign(document.createElement("div"), { className: "unseen", ariaLive: "polite" });
  form.after(announcer);
  let latest: string | undefined;

  const look = async (): Promise<void> => {
    const stamp = await ask<Stamp>(`/bugs/${form.dataset.bug}/stamp`);
    latest ??= stamp?.latest;
    if (!stamp || (stamp.revision === Number(form.dataset.revision) && stamp.latest === latest)) return;
    const page = await readPage(form);
    const next = page?.querySelector<HTMLElement>("form#edit");
    if (!page || !next) return;
    mergePage(form, next);
    [latest, form.dataset.revision, document.title] = [stamp.latest, next.dataset.revision, page.title];
    announcer.textContent = document.querySelector<HTMLElement>("#palette")?.dataset.updated ?? "";
  };

  async function watch(): Promise<void> {
    if (!document.hidden || latest === undefined) await look();
    setTimeout(watch, EVERY_MS);
  }
  void watch();
}
