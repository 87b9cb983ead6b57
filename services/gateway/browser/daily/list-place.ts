// Brings a list, a board or the front page back as it was left. The page is loaded anew each time, and its bugs may have
// changed, so a place is a bug and not only a distance.
import { siteUrl } from "../site.ts";
import { type Cursor, forgetSharedPlaces, keepPlace, lastPlace, type Place, placeOn, sharePlace } from "./places.ts";

const LISTS = ["", "/bugs", "/bugs/board"];
const ROW = "main [data-row]";
const SCROLLING = "main :is(.table-frame, .board, .board ul)";
const NEIGHBOURS = 200;

const all = <Found extends HTMLElement>(selector: string): Found[] => [...document.querySelectorAll<Found>(selector)];
const boxes = (): HTMLInputElement[] => all(`${ROW} [name=bug]`);
const scrollers = (): HTMLElement[] => [document.documentElement, ...all(SCROLLING)];
const presentAddress = (): string =>
  location.pathname + location.search.replace(/(?<=[?&])done=[^&]*&?/, "").replace(/[?&]$/, "");

const keyOf = (row: HTMLElement): string => row.querySelector("a")?.pathname.split("/").at(-1) ?? "";
/** A site's own template may not give the number. */
const bugOf = (row: HTMLElement): string => row.dataset.row || keyOf(row);

function sectionOf(row: HTMLElement): string {
  const section = row.closest("section");
  return section?.dataset.status ?? section?.getAttribute("aria-labelledby") ?? "";
}

function cursorOn(row: HTMLElement): Cursor {
  const section = sectionOf(row);
  const bugs = all(ROW)
    .filter((each) => sectionOf(each) === section)
    .map(bugOf);
  const index = bugs.indexOf(bugOf(row));
  const neighbours = [
    ...bugs.slice(index + 1, index + NEIGHBOURS),
    ...bugs.slice(0, index).reverse().slice(0, NEIGHBOURS),
  ];
  return { bug: bugOf(row), key: keyOf(row), section, neighbours, top: row.getBoundingClientRect().top };
}

function presentPlace(row: HTMLElement | undefined, isReturning: boolean): Place {
  return {
    address: presentAddress(),
    cursor: row && cursorOn(row),
    scrolled: scrollers().map(({ scrollLeft, scrollTop }) => [scrollLeft, scrollTop]),
    ticked: boxes().flatMap(({ checked, value }) => (checked ? value : [])),
    isReturning,
  };
}

/** A card is followed to another column. Each section of the front page is a list of its own, which a bug can leave. */
function rowFor({ bug, section, neighbours }: Cursor): HTMLElement | undefined {
  const rows = all(ROW);
  const inSection = new Map(rows.filter((row) => sectionOf(row) === section).map((row) => [bugOf(row), row]));
  const elsewhere = rows.find((row) => bugOf(row) === bug);
  const neighbour = inSection.get(neighbours.find((each) => inSection.has(each)) ?? "");
  const nearest = elsewhere?.closest(".board") ? elsewhere : neighbour;
  return inSection.get(bug) ?? nearest ?? elsewhere ?? [...inSection.values()][0];
}

/** Less than `scrollIntoView`, which also moves a row that is in sight but near an edge. */
function reveal(row: HTMLElement, block: ScrollLogicalPosition): void {
  const { left, top, width, height } = row.getBoundingClientRect();
  const isInSight = row.contains(document.elementFromPoint(left + Math.min(width / 2, 100), top + height / 2));
  if (!isInSight) row.scrollIntoView({ block, inline: "nearest" });
}

/** `key` is the bug that the person comes from, if the link says so. */
function restore(place: Place | undefined, key: string | undefined): void {
  const cursor = place?.cursor;
  for (const [index, scroller] of scrollers().entries()) scroller.scrollTo(...(place?.scrolled[index] ?? [0, 0]));
  const isKnown = key === undefined || key === cursor?.key || (cursor && place?.ticked.includes(key));
  const named = isKnown ? undefined : all(ROW).find((row) => keyOf(row) === key);
  const row = named ?? (cursor && rowFor(cursor));
  if (!row) return;
  row.querySelector("a")?.focus({ preventScroll: true });
  const isCursor = cursor && (!named || bugOf(named) === cursor.bug);
  if (isCursor && !row.closest(".board")) scrollBy(0, row.getBoundingClientRect().top - cursor.top);
  const wasInSight = isCursor && cursor.top >= 0 && cursor.top < innerHeight;
  // Someone who had scrolled away from the cursor comes back to what they saw, unless that was to reach "Edit selected".
  if (wasInSight) reveal(row, "nearest");
  else if (key !== undefined || place?.ticked.length) reveal(row, "center");
}

function restoreOnArrival(): void {
  const [arrival] = performance.getEntriesByType("navigation") as PerformanceNavigationTiming[];
  const isRevisit = arrival?.type === "back_forward" || arrival?.type === "reload";
  const key = /^#bug-(.+)$/.exec(location.hash)?.[1];
  const last = lastPlace();
  const afterForm = last?.isReturning && last.address.split("?")[0] === location.pathname ? last : undefined;
  const place = afterForm ?? (isRevisit || key ? placeOn(presentAddress(), key) : undefined);
  if (key) history.replaceState(history.state, "", location.pathname + location.search);
  // A refusal, or a question, is what has to be seen.
  if ((!place && !key) || document.querySelector("#problem, main textarea[autofocus]")) return;
  history.scrollRestoration = "manual";
  // A bulk edit has dealt with the bugs that were ticked.
  const keepsTicks = isRevisit || (key !== undefined && !/\/bugs\/bulk\b/.test(document.referrer));
  function putBack(): void {
    if (keepsTicks) for (const box of boxes()) box.checked = place?.ticked.includes(box.value) ?? false;
    restore(place, key);
  }
  putBack();
  // The browser does its own restoring until the page has loaded.
  addEventListener("pageshow", putBack, { once: true });
}

function keepOnLeaving(): void {
  let row = document.activeElement?.closest<HTMLElement>(ROW) ?? undefined;
  let isReturning = false;
  // Not every browser gives a link the focus when it is clicked.
  for (const type of ["focusin", "click", "auxclick", "contextmenu", "dragstart"]) {
    document.addEventListener(type, ({ target }) => {
      if (!(target instanceof Element)) return;
      row = target.closest<HTMLElement>(ROW) ?? row;
      if (type !== "focusin" && target.closest(`${ROW} a`)) sharePlace(presentPlace(row, false));
    });
  }
  addEventListener("submit", ({ target }) => {
    isReturning =
      (target as HTMLFormElement).querySelector("[name=move]") !== null || (target as Element).id === "move";
  });
  addEventListener("pagehide", () => {
    // The page that asks for a move's comment has no cursor, and the place before it still counts.
    const before = isReturning && !row ? lastPlace() : undefined;
    keepPlace(before ?? presentPlace(row, isReturning));
  });
  // A page that the browser kept whole shows the bugs as they were before the edit.
  addEventListener("pageshow", ({ persisted }) => {
    if (persisted && !all<HTMLTextAreaElement>("main textarea").some(({ value }) => value)) location.reload();
  });
}

function isList(path: string): boolean {
  return LISTS.map(siteUrl).includes(path.replace(/\/$/, ""));
}

export function enhanceListPlace(): void {
  document.querySelector("form[action$='/logout']")?.addEventListener("submit", forgetSharedPlaces);
  if (!isList(location.pathname)) return;
  restoreOnArrival();
  keepOnLeaving();
}
