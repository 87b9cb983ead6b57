import { visibleProducts } from "@lacewing/access";
import { type BugList, ops, unauthenticated } from "@lacewing/contracts";
import { parseQuery, printQuery, termOf } from "@lacewing/query";
import type { ViewData } from "@lacewing/templating";
import { contentTypesOf, formatsOf } from "@lacewing/templating";
import { Display } from "../fields/display.ts";
import { chosenFormat, takesParts } from "../formats/choose-format.ts";
import { listData, sendList } from "../formats/list-export.ts";
import type { Page } from "../pages/page.ts";
import { allColumns, columnsOf, usualColumns } from "./columns.ts";
import { withValues } from "./edit-query.ts";
import { addressOf, type ListState, readListState } from "./list-state.ts";
import { pinnedSearches } from "./navigation.ts";
import { followFilterBar, searchForm, unlessMistaken } from "./search-form.ts";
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
  const [chosen, query] = [columnsOf(display, state.columns), parseQuery(state.q)];
  const others = allColumns(display).filter((other) => !chosen.some(({ name }) => name === other.name));
  const [cursor, count] = [page.query("cursor"), page.query("count")];
  const pageAt = (more: object): string => page.url("/bugs", { ...addressOf(state), count, ...more });
  const wider = printQuery(withValues(query, termOf("is", "open"), []));
  return {
    table: tableOf(display, found.items, { chosen, query, hrefOf }),
    total: found.total,
    countHref: found.totalIsExact ? null : pageAt({ cursor, count: "exact" }),
    firstHref: cursor ? pageAt({}) : null,
    nextHref: found.next && pageAt({ cursor: found.next }),
    widerHref: wider === printQuery(query) ? null : hrefOf(wider),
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
          ...addressOf(state),
          format: format || undefined,
          ctype: ctype === "html" ? undefined : ctype,
        }),
      })),
  };
}

export async function showList(page: Page): Promise<void> {
  const state = readListState(page, "is:open");
  const format = chosenFormat(page, "list/list");
  if (format && (format.ctype !== "html" || takesParts(page, format))) return sendList(page, state, format);
  if (page.hasAccessKey) throw unauthenticated("badCredentials");
  if (followColumnChooser(page, state)) return;
  if (await unlessMistaken(page, async () => followFilterBar(page, "/bugs", state))) return;

  const [cursor, count] = [page.query("cursor"), page.query("count") === "exact" ? "exact" : "capped"] as const;
  const display = await Display.of(page);
  const only = format ? undefined : fieldsFor(columnsOf(display, state.columns));
  const [pinned, found] = await Promise.all([
    pinnedSearches(page),
    unlessMistaken(page, () =>
      page.call(ops.searchBugs, { q: state.q, limit: state.limit ?? ROWS, cursor, count, only }),
    ),
  ]);
  if (visibleProducts(page.caller, display.catalog).length === 0) page.requireSignIn();
  if (found?.named && !cursor) return page.redirect(`/bugs/${found.named}`);

  const saved = pinned.find(({ q, columns }) => q === state.q && columns.join() === state.columns.join());
  await page.render(format?.template ?? "list/list", {
    ...(format && { ...listData(display, state, found?.items ?? []), first: true, last: true }),
    name: saved?.name ?? null,
    search: searchForm(display, "/bugs", state),
    result: found ? resultOf(display, state, found) : null,
    boardHref: page.url("/bugs/board", { q: state.q }),
    saveHref: page.url("/searches/new", addressOf(state)),
    editHref: saved?.editable ? page.url(`/searches/${saved.id}`) : null,
  });
}
