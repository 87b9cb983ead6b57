import { keepShown, updateConditions } from "../conditions.ts";
import { ask } from "./ask.ts";
import { addressOf, enhanceBugNavigation } from "./bug-navigation.ts";
import { mergePage } from "./merge-page.ts";

const EVERY_MS = 2_000;
/** The inputs that an update leaves alone. */
const NOT_OF_FIELDS = /^(comment|file)/;

interface Stamp {
  revision: number;
  latest: string;
}

function fieldsOf(form: HTMLFormElement): URLSearchParams {
  const fields = new URLSearchParams();
  for (const [name, value] of new FormData(form)) {
    if (typeof value === "string" && !NOT_OF_FIELDS.test(name)) fields.append(name, value);
  }
  return fields;
}

/** The page as it is now. The server puts the unsaved changes on top, as it does for a form that it refuses. */
async function readPage(form: HTMLFormElement): Promise<Document | undefined> {
  const body = fieldsOf(form);
  body.set("action", "refresh");
  try {
    const response = await fetch(addressOf(form), form.querySelector(".changed") ? { method: "POST", body } : {});
    return response.ok ? new DOMParser().parseFromString(await response.text(), "text/html") : undefined;
  } catch {
    return undefined;
  }
}

/** Gives whether it could. It does not when the person has changed a field while the page was on its way. */
async function refresh(form: HTMLFormElement): Promise<boolean> {
  const fields = String(fieldsOf(form));
  const page = await readPage(form);
  const next = page?.querySelector<HTMLElement>("form#edit");
  if (!page || !next || fields !== String(fieldsOf(form))) return false;
  const wasAtItsKey = location.pathname === form.getAttribute("action");
  const beingChanged = [...form.querySelectorAll<HTMLElement>(".property.changed:not([hidden])")];
  mergePage(form, next);
  updateConditions();
  // A change that someone else has hidden is still sent, and collides.
  for (const row of beingChanged.filter(({ hidden }) => hidden)) keepShown(row);
  form.dataset.revision = next.dataset.revision;
  form.setAttribute("action", next.getAttribute("action") ?? "");
  document.title = page.title;
  if (wasAtItsKey)
    history.replaceState(history.state, "", next.getAttribute("action") + location.search + location.hash);
  return true;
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
  /** Another product has other fields and options. */
  let isProductNew = false;

  const showProduct = async (): Promise<void> => {
    isProductNew = !(await refresh(form));
  };

  const look = async (): Promise<void> => {
    if (isProductNew) await showProduct();
    const stamp = await ask<Stamp>(`/bugs/${form.dataset.bug}/stamp`);
    latest ??= stamp?.latest;
    if (!stamp || (stamp.revision === Number(form.dataset.revision) && stamp.latest === latest)) return;
    if (!(await refresh(form))) return;
    latest = stamp.latest;
    announcer.textContent = document.querySelector<HTMLElement>("#palette")?.dataset.updated ?? "";
  };

  async function watch(): Promise<void> {
    if (!document.hidden || latest === undefined) await look();
    setTimeout(watch, EVERY_MS);
  }
  form.addEventListener("change", ({ target }) => (target as HTMLSelectElement).name === "product" && showProduct());
  enhanceBugNavigation(form);
  void watch();
}
