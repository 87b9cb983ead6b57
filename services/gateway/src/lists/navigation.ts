import { ops, type SavedSearchView, savedSearchNotices } from "@lacewing/contracts";
import type { Bus } from "@lacewing/service";
import { LRUCache } from "lru-cache";
import type { Page } from "../pages/page.ts";
import { hrefOfSearch } from "./started-from.ts";

type Pins = LRUCache<string, Promise<SavedSearchView[]>>;

/** In case a notice was missed. */
const LIFE_MS = 60_000;
const MOST_PINS = 30;

const held = new WeakMap<Bus, Pins>();

function pinsOf(bus: Bus): Pins {
  const known = held.get(bus);
  if (known) return known;
  const pins: Pins = new LRUCache({ max: 5_000, ttl: LIFE_MS });
  bus.nats.subscribe(savedSearchNotices, { callback: () => pins.clear() });
  bus.onReconnect(() => pins.clear());
  held.set(bus, pins);
  return pins;
}

/** Empty while the bugs service is down. */
export async function pinnedSearches(page: Page): Promise<SavedSearchView[]> {
  const { caller, gateway } = page;
  if (caller.id === null) return [];
  const pins = pinsOf(gateway.bus);
  // Leaving a group takes its searches away at once.
  const key = [caller.id, ...caller.groups].join();
  let searches = pins.get(key);
  if (!searches) {
    searches = page.call(ops.listSavedSearches, { pinned: true, limit: MOST_PINS }).then(({ items }) => items);
    pins.set(key, searches);
  }
  return searches.catch(() => {
    pins.delete(key);
    return [];
  });
}

/** The lists that every page's navigation has for this person. It never fails: the error page needs it too. */
export async function listNavigation(page: Page): Promise<{ pinned: { name: string; href: string }[] }> {
  const searches = await pinnedSearches(page).catch(() => []);
  return { pinned: searches.map((search) => ({ name: search.name, href: hrefOfSearch(page, search, searches) })) };
}
