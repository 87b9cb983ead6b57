// Where a person was on each of the last lists that they left.
import { forget, recall, recallInTab, remember, rememberInTab } from "./storage.ts";

const KEPT = 20;

export interface Cursor {
  /** The bug's number, which a move to another product does not change. */
  bug: string;
  key: string;
  /** Which of the page's lists it was in: a section of the front page, or a column of the board. */
  section: string;
  /** The bugs that take its place if it has left: those after it, and then those before it, each the nearest first. */
  neighbours: string[];
  /** From the top of the window, in pixels. */
  top: number;
}

export interface Place {
  /** The list's path and query. */
  address: string;
  cursor?: Cursor;
  /** Left and top, of the window and then of each part that scrolls by itself. */
  scrolled: [number, number][];
  ticked: string[];
  /** It was left by a form that leads straight back to it. */
  isReturning: boolean;
}

const placesInTab = (): Place[] => recallInTab<Place[]>("places") ?? [];

export function keepPlace(place: Place): void {
  const others = placesInTab().filter(({ address }) => address !== place.address);
  rememberInTab("places", [place, ...others].slice(0, KEPT));
}

/** A tab that a bug is opened in knows nothing of the tab with the list, so the place is kept for all of them. */
export function sharePlace(place: Place): void {
  remember("places", [place, ...(recall<Place[]>("places") ?? [])].slice(0, KEPT));
}

export function forgetSharedPlaces(): void {
  forget("places");
}

export function lastPlace(): Place | undefined {
  return placesInTab()[0];
}

/** This tab's place on a list, or else the one from which another tab opened the bug with this key. */
export function placeOn(address: string, key?: string): Place | undefined {
  const own = placesInTab().find((place) => place.address === address);
  if (own || key === undefined) return own;
  return recall<Place[]>("places")?.find((place) => place.address === address && place.cursor?.key === key);
}
