// The server knows the list that a page was opened from as far as links and forms tell it. This carries the list on
// through the pages where they do not: a linked bug, an attachment, the editing of a comment.
import { siteUrl } from "../site.ts";
import { lastPlace } from "./places.ts";
import { recallInTab, rememberInTab } from "./storage.ts";

const findLink = (): HTMLAnchorElement | null => document.querySelector("a.way-back");

function comesFromBug(): boolean {
  const start = location.origin + siteUrl("/");
  const path = document.referrer.startsWith(start) ? document.referrer.slice(start.length) : "";
  return /^(bugs\/(?!new\b)|attachments\/)/.test(path);
}

/** Its path and query. A browser may send no referrer, and cuts a long one down to the site. */
function listOf(link: HTMLAnchorElement | null): string | undefined {
  const place = lastPlace();
  const key = link?.dataset.rowKey ?? location.pathname.split("/").at(-1);
  const wasOpenedThere = place !== undefined && place.cursor?.key === key;
  if (link && !link.hidden) {
    const named = link.pathname + link.search;
    return wasOpenedThere && named === siteUrl("/") && place.address.length > 4_000 ? place.address : named;
  }
  if (comesFromBug()) return recallInTab<string>("list") ?? (wasOpenedThere ? place.address : undefined);
  return wasOpenedThere ? place.address : undefined;
}

/** Where no list is known, a bug's own list is that of its product. */
export function goBackToList(): void {
  const link = findLink();
  const list = document.querySelector("#edit") ? recallInTab<string>("list") : undefined;
  if (link && !link.hidden) link.click();
  else if (list) location.assign(`${list}#bug-${location.pathname.split("/").at(-1)}`);
  else document.querySelector<HTMLElement>(".bug-head .crumbs a")?.click();
}

export function enhanceWayBack(): void {
  const link = findLink();
  if (!link && !document.querySelector("form#edit[data-bug]")) return;
  const list = listOf(link);
  rememberInTab("list", list ?? null);
  if (!link || !list) return;
  link.href = `${list}#bug-${link.dataset.rowKey}`;
  link.hidden = false;
  for (const input of document.querySelectorAll<HTMLInputElement>("[name='fromList']")) {
    input.value = list.slice(siteUrl("").length);
  }
}
