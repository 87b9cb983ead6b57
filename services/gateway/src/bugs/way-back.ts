// The list that a bug's page or a bulk edit was opened from. The browser names it as the referrer, so each tab has its
// own, and a link to a bug stays plain. From there on, the form carries it, and then the address that saving leads to.
import type { ViewData } from "@lacewing/templating";
import type { Page } from "../pages/page.ts";
import { localPath } from "../visits/addresses.ts";

const LIST = /^\/(bugs\/?|bugs\/board\/?)?(\?|$)/;
/** A longer one would not fit into the next request beside its own copy as the referrer. */
const LONGEST = 4_096;

function referrerOf({ request, gateway }: Page): string | undefined {
  const referrer = URL.parse(request.get("referer") ?? "");
  const hosts = [new URL(gateway.settings.baseUrl).host, request.get("host")];
  const isInSite = referrer && hosts.includes(referrer.host) && referrer.pathname.startsWith(gateway.addresses.url(""));
  return isInSite ? gateway.addresses.withoutBase(referrer.pathname + referrer.search) : undefined;
}

/** The list would say again what had just been done when it was opened. */
function withoutNotice(address: string): string {
  return address.replace(/(?<=[?&])done=[^&]*&?/, "").replace(/[?&]$/, "");
}

/** Its whole address within the site: that of a list, a board or the front page. */
export function listBehind(page: Page): string | undefined {
  const given = page.form.optional("fromList") ?? page.query("list") ?? referrerOf(page);
  const address = localPath(given, "").replace(/#.*/, "");
  return LIST.test(address) && address.length <= LONGEST ? withoutNotice(address) : undefined;
}

/** The variable `wayBack` of `bug/way-back`, which leads to the row of the bug with this key. */
export function wayBack(page: Page, key: string): ViewData {
  const list = listBehind(page) ?? null;
  return { list, key, href: list && `${page.url(list)}#bug-${encodeURIComponent(key)}` };
}
