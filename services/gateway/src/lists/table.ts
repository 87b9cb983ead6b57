import { roleIn, shownValueOf } from "@lacewing/access";
import type { BugView, Field } from "@lacewing/contracts";
import { findSearchableField, isSortable, printQuery, type Query, queryNameOf } from "@lacewing/query";
import type { ViewData } from "@lacewing/templating";
import type { Display } from "../fields/display.ts";

export const usualColumns = ["summary", "status", "priority", "assignee", "updatedAt"];

/** A name that no field has any longer is passed over, so that old addresses keep working. */
export function columnsOf({ page, catalog }: Display, names: string[]): Field[] {
  const find = (name: string): Field | [] => findSearchableField({ caller: page.caller, catalog }, name) ?? [];
  const chosen = [...new Set(names.flatMap(find))];
  return chosen.length > 0 ? chosen : usualColumns.flatMap(find);
}

/** What every list says of a bug, whatever its columns. */
export function bugItem(display: Display, bug: BugView): ViewData {
  return {
    key: bug.key,
    href: display.page.url(`/bugs/${bug.key}`),
    summary: bug.summary,
    look: display.statusLook(bug.status, bug.resolution),
    restricted: bug.private || bug.groups.length > 0,
    commentCount: bug.commentCount,
  };
}

/** A heading leads to the list sorted by its column, or to the reverse if it already is. */
function sortingOf(display: Display, field: Field | undefined, query: Query, hrefOf: (q: string) => string): ViewData {
  if (field && !isSortable(field)) return { href: null, sorted: null };
  const [first = { name: "id", descending: true }] = query.sort;
  const isFirst = findSearchableField({ caller: display.page.caller, catalog: display.catalog }, first.name) === field;
  const descending = isFirst ? !first.descending : !field || field.type === "dateTime" || field.type === "number";
  return {
    href: hrefOf(printQuery({ ...query, sort: [{ name: field ? queryNameOf(field) : "id", descending }] })),
    sorted: isFirst ? (first.descending ? "descending" : "ascending") : null,
  };
}

/** The view data of `list/table`. */
export function tableOf(
  display: Display,
  bugs: BugView[],
  { fields, query, hrefOf }: { fields: Field[]; query: Query; hrefOf: (q: string) => string },
): ViewData {
  const { page, catalog } = display;
  const managed = catalog.products.filter(({ id }) => roleIn(page.caller, id) === "manager").map(({ key }) => key);
  const columns = [undefined, ...fields].map((field) => ({
    name: field?.name ?? "key",
    label: field ? page.words.label(field) : page.t("list.key"),
    ...sortingOf(display, field, query, hrefOf),
  }));
  const rows = bugs.map((bug) => {
    const cells = fields.map((field) => {
      const shown = display.value(field, shownValueOf(bug, field));
      if (shown[0]?.kind === "status") shown[0].look = display.statusLook(bug.status, bug.resolution);
      return shown;
    });
    return { ...bugItem(display, bug), selectable: managed.includes(bug.product), cells };
  });
  return { columns, rows };
}
