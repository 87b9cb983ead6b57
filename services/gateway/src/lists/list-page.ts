import { visibleProducts } from "@lacewing/access";
import { type BugList, ops } from "@lacewing/contracts";
import { parseQuery, printQuery, searchableFields, termOf } from "@lacewing/query";
import type { ViewData } from "@lacewing/templating";
import { Display } from "../fields/display.ts";
import type { Page } from "../pages/page.ts";
import { withValues } from "./edit-query.ts";
import { addressOf, type ListState, readListState } from "./list-state.ts";
import { pinnedSearches } from "./navigation.ts";
import { followFilterBar, searchForm, unlessMistaken } from "./search-form.ts";
import { columnsOf, tableOf, usualColumns } from "./table.ts";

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
  const { page, catalog } = display;
  const hrefOf = (q: string): string => page.url("/bugs", addressOf({ ...state, q }));
  const [fields, query] = [columnsOf(display, state.columns), parseQuery(state.q)];
  const others = searchableFields({ caller: page.caller, catalog }).filter((field) => !fields.includes(field));
  const [cursor, count] = [page.query("cursor"), page.query("count")];
  const pageAt = (more: object): string => page.url("/bugs", { ...addressOf(state), count, ...more });
  const wider = printQuery(withValues(query, termOf("is", "open"), []));
  return {
    table: tableOf(display, found.items, { fields, query, hrefOf }),
    total: found.total,
    countHref: found.totalIsExact ? null : pageAt({ cursor, count: "exact" }),
    firstHref: cursor ? pageAt({}) : null,
    nextHref: found.next && pageAt({ cursor: found.next }),
    widerHref: wider === printQuery(query) ? null : hrefOf(wider),
    columns: [...fields, ...others].map((field) => ({
      name: field.name,
      label: page.words.label(field),
      chosen: fields.includes(field),
    })),
  };
}

export async function showList(page: Page): Promise<void> {
  const state = readListState(page, "is:open");
  if (followColumnChooser(page, state)) return;
  if (await unlessMistaken(page, async () => followFilterBar(page, "/bugs", state))) return;

  const [cursor, count] = [page.query("cursor"), page.query("count") === "exact" ? "exact" : "capped"] as const;
  const [display, pinned, found] = await Promise.all([
    Display.of(page),
    pinnedSearches(page),
    unlessMistaken(page, () => page.call(ops.searchBugs, { q: state.q, limit: state.limit ?? ROWS, cursor, count })),
  ]);
  if (visibleProducts(page.caller, display.catalog).length === 0) page.requireSignIn();
  if (found?.named && !cursor) return page.redirect(`/bugs/${found.named}`);

  const saved = pinned.find(({ q, columns }) => q === state.q && columns.join() === state.columns.join());
  await page.render("list/list", {
    name: saved?.name ?? null,
    search: searchForm(display, "/bugs", state),
    result: found ? resultOf(display, state, found) : null,
    boardHref: page.url("/bugs/board", { q: state.q }),
    saveHref: page.url("/searches/new", addressOf(state)),
    editHref: saved?.editable ? page.url(`/searches/${saved.id}`) : null,
  });
}
