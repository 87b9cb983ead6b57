import { visibleProducts } from "@lacewing/access";
import { type BugList, ops, type SavedSearchView, unauthenticated } from "@lacewing/contracts";
import type { ViewData } from "@lacewing/templating";
import { contentTypesOf, formatsOf } from "@lacewing/templating";
import { Display } from "../fields/display.ts";
import { chosenFormat, takesParts } from "../formats/choose-format.ts";
import { listData, sendList } from "../formats/list-export.ts";
import type { Page } from "../pages/page.ts";
import { withOpenness } from "../question/choosing.ts";
import { opennessOf, textOf } from "../question/conditions.ts";
import { getConditions, parametersOf, readQuestion, withoutAssumption } from "../question/question.ts";
import { followFilterBar, hrefAt, searchForm, unlessMistaken } from "../question/search-form.ts";
import { withKnownAlternatives } from "../question/unknown-names.ts";
import { allColumns, columnsOf, suggestColumn, unknownColumns, usualColumns } from "./columns.ts";
import { addressOf, type ListState, placeOf, readListState } from "./list-state.ts";
import { pinnedSearches } from "./navigation.ts";
import { findStart, isAsSaved } from "./started-from.ts";
import { fieldsFor, tableOf } from "./table.ts";

const ROWS = 100;

/** The column chooser sends a `column` for each box that is ticked. */
function followColumnChooser(page: Page, state: ListState): boolean {
  if (page.query("choose") === undefined) return false;
  const ticked = [page.request.query.column].flat().filter((name) => typeof name === "string");
  const isUsual = page.query("choose") === "usual" || ticked.join() === usualColumns.join();
  page.redirect("/bugs", addressOf({ ...state, columns: isUsual ? [] : ticked }));
  return true;
}

function resultOf(display: Display, state: ListState, found: BugList): ViewData {
  const { page } = display;
  const hrefOf = (q: string): string => page.url("/bugs", addressOf({ ...state, q }));
  const chosen = columnsOf(display, state.columns);
  const conditions = getConditions(display, state);
  const others = allColumns(display).filter((other) => !chosen.some(({ name }) => name === other.name));
  const [cursor, count] = [page.query("cursor"), page.query("count")];
  const pageAt = (more: object): string => page.url("/bugs", { ...addressOf(state), count, ...more });
  const wider = opennessOf(conditions) !== "all" ? textOf(withOpenness(conditions, "all")) : undefined;
  const exported = addressOf({ q: state.q, columns: state.columns, limit: state.limit });
  return {
    table: tableOf(display, found.items, { chosen, conditions, hrefOf }),
    total: found.total,
    countHref: found.totalIsExact ? null : pageAt({ cursor, count: "exact" }),
    firstHref: cursor ? pageAt({}) : null,
    nextHref: found.next && pageAt({ cursor: found.next }),
    widerHref: wider === undefined ? null : hrefAt(page, placeOf("/bugs", state), { q: wider }),
    columns: [...chosen, ...others].map((column) => ({
      name: column.name,
      label: column.label,
      chosen: chosen.includes(column),
    })),
    exports: formatsOf(page.lookupPath, "list/list")
      .filter(
        ({ format, ctype }) =>
          contentTypesOf(page.gateway.settings).has(ctype) && (ctype !== "html" || !["", "complex"].includes(format)),
      )
      .map(({ format, ctype }) => ({
        ...{ format, ctype },
        href: page.url("/bugs", {
          ...exported,
          format: format || undefined,
          ctype: ctype === "html" ? undefined : ctype,
        }),
      })),
  };
}

/** For each column that is left out: what to say of it, and the list with the name that was probably meant. */
function columnMistakesOf(display: Display, state: ListState): ViewData[] {
  const { page } = display;
  return [...new Set(unknownColumns(display, state.columns))].map((name) => {
    const place = state.columns.indexOf(name);
    const nearest = String(suggestColumn(display, name).nearest);
    const columns = nearest ? state.columns.with(place, nearest) : state.columns.toSpliced(place, 1);
    return {
      text: page.t("list.columns.unknown", {
        columns: state.columns.join(),
        count: state.columns.length,
        place: place + 1,
      }),
      remedy: nearest ? page.t("list.columns.instead", { nearest }) : page.t("list.columns.without"),
      href: page.url("/bugs", addressOf({ ...state, columns })),
    };
  });
}

/** What the page says of a saved search that has been sorted, narrowed or given other columns since it was opened. */
function changedSearchOf(page: Page, { id, name, q, columns, editable }: SavedSearchView, state: ListState): ViewData {
  return {
    name,
    href: page.url("/bugs", addressOf({ q, columns, search: id })),
    saveHref: editable ? page.url(`/searches/${id}`, { q: state.q, columns: state.columns.join() }) : null,
  };
}

export async function showList(page: Page): Promise<void> {
  const display = await Display.of(page);
  const addressed = readListState(page, readQuestion(display, { startsOpen: true }));
  const format = chosenFormat(page, "list/list");
  if (format && (format.ctype !== "html" || takesParts(page, format))) return sendList(page, addressed, format);
  if (page.hasAccessKey) throw unauthenticated("badCredentials");
  const given = { ...addressed, ...withKnownAlternatives(display, addressed) };
  if (followColumnChooser(page, given)) return;
  if (await followFilterBar(display, placeOf("/bugs", given), given)) return;

  const [cursor, count] = [page.query("cursor"), page.query("count") === "exact" ? "exact" : "capped"] as const;
  const only = format ? undefined : fieldsFor(columnsOf(display, given.columns));
  const [start, found] = await Promise.all([
    pinnedSearches(page).then((pinned) => findStart(page, given, pinned)),
    unlessMistaken(page, () =>
      page.call(ops.searchBugs, { q: given.q, limit: given.limit ?? ROWS, cursor, count, only }),
    ),
  ]);
  if (visibleProducts(page.caller, display.catalog).length === 0) page.requireSignIn();
  if (found?.named && !cursor) return page.redirect(`/bugs/${found.named}`);

  const state = { ...given, search: start?.id };
  const place = placeOf("/bugs", state);
  const saved = start && isAsSaved(display, start, state) ? start : undefined;
  await page.render(format?.template ?? "list/list", {
    ...(format && { ...listData(display, state, found?.items ?? []), first: true, last: true }),
    name: saved?.name ?? null,
    changedSearch: start && !saved ? changedSearchOf(page, start, state) : null,
    columnMistakes: columnMistakesOf(display, state),
    search: searchForm(display, place, state),
    result: found ? resultOf(display, state, found) : null,
    boardHref: hrefAt(page, placeOf("/bugs/board", state), withoutAssumption(display, state)),
    reportHref: page.url("/reports/counts", parametersOf(state)),
    saveHref: page.url("/searches/new", addressOf({ q: state.q, columns: state.columns })),
    editHref: saved?.editable ? page.url(`/searches/${saved.id}`) : null,
  });
}
