import { visibleProducts } from "@lacewing/access";
import { type BugList, type BugView, ops } from "@lacewing/contracts";
import type { ViewData } from "@lacewing/templating";
import { Display } from "../fields/display.ts";
import { columnsOf, unknownColumns } from "../lists/columns.ts";
import type { ListState } from "../lists/list-state.ts";
import type { Page } from "../pages/page.ts";
import { type ChosenFormat, sendFormat, takesParts } from "./choose-format.ts";

/** What a list's formats receive of its columns and bugs. */
export function listData(display: Display, state: ListState, bugs: BugView[]): ViewData {
  const { page } = display;
  const { baseUrl } = page.gateway.settings;
  const columns = columnsOf(display, state.columns);
  return {
    list: { q: state.q, url: `${baseUrl}/bugs?${new URLSearchParams({ q: state.q })}`, now: new Date().toISOString() },
    columns: columns.map(({ name, label }) => ({ name, label })),
    bugs: bugs.map((bug) => {
      const values = columns.map((column) => column.valueOf(bug));
      const cells = values.map((value) => [value ?? []].flat().join(", "));
      return {
        ...bug,
        link: `${baseUrl}/bugs/${bug.key}`,
        reporterName: display.person(bug.reporter).name,
        values,
        cells,
      };
    }),
  };
}

const BUGS_PER_PART = 500;

/** Every page of a list, in one of its formats. */
export async function sendList(page: Page, state: ListState, format: ChosenFormat): Promise<void> {
  const display = await Display.of(page);
  if (visibleProducts(page.caller, display.catalog).length === 0) page.requireSignIn();
  const inParts = takesParts(page, format);
  const unknown = unknownColumns(display, state.columns).map((name) => encodeURIComponent(name.toWellFormed()));
  if (unknown.length > 0) page.response.set("Lacewing-Unknown-Columns", unknown.join());

  async function* parts(): AsyncGenerator<string> {
    let [cursor, first, held]: [string | undefined, boolean, BugView[]] = [undefined, true, []];
    do {
      const found: BugList = await page.call(ops.searchBugs, {
        q: state.q,
        limit: BUGS_PER_PART,
        cursor,
        count: "none",
      });
      cursor = found.next ?? undefined;
      held.push(...found.items);
      if (cursor && (!inParts || held.length === 0)) continue;
      yield await page.renderPart(format.template, { ...listData(display, state, held), first, last: !cursor });
      [first, held] = [false, []];
    } while (cursor);
  }
  await sendFormat(page, format, "bugs", parts());
}
