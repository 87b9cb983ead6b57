import { roleIn } from "@lacewing/access";
import type { BugView, Field } from "@lacewing/contracts";
import { findSearchableField, isSortable, queryNameOf } from "@lacewing/query";
import type { ViewData } from "@lacewing/templating";
import type { Display, Shown } from "../fields/display.ts";
import { type Conditions, textOf } from "../question/conditions.ts";
import type { Column } from "./columns.ts";

/** What every list says of a bug, whatever its columns. */
export function bugItem(display: Display, bug: BugView): ViewData {
  return {
    id: bug.id,
    key: bug.key,
    href: display.page.url(`/bugs/${bug.key}`),
    summary: bug.summary,
    look: display.statusLook(bug.status, bug.resolution),
    restricted: bug.private || bug.groups.length > 0,
    commentCount: bug.commentCount,
  };
}

/** The fields that a table with these columns reads. An extension's column may read any. */
export function fieldsFor(columns: Column[]): string | undefined {
  if (columns.some(({ field }) => !field)) return undefined;
  return [
    ...new Set(["summary", "product", "status", "resolution", "private", "groups", ...columns.map(({ name }) => name)]),
  ].join();
}

/** A heading leads to the list sorted by its column, or to the reverse if it already is. */
function sortingOf(
  display: Display,
  field: Field | undefined,
  conditions: Conditions,
  hrefOf: (q: string) => string,
): ViewData {
  if (field && !isSortable(field)) return { href: null, sorted: null };
  const [first = { name: "id", descending: true }] = conditions.sort;
  const isFirst = findSearchableField({ caller: display.page.caller, catalog: display.catalog }, first.name) === field;
  const descending = isFirst ? !first.descending : !field || field.type === "dateTime" || field.type === "number";
  return {
    href: hrefOf(textOf({ ...conditions, sort: [{ name: field ? queryNameOf(field) : "id", descending }] })),
    sorted: isFirst ? (first.descending ? "descending" : "ascending") : null,
  };
}

/** The view data of `list/table`. */
export function tableOf(
  display: Display,
  bugs: BugView[],
  { chosen, conditions, hrefOf }: { chosen: Column[]; conditions: Conditions; hrefOf: (q: string) => string },
): ViewData {
  const { page, catalog } = display;
  const managed = catalog.products.filter(({ id }) => roleIn(page.caller, id) === "manager").map(({ key }) => key);
  const columns = [
    { name: "key", label: page.t("list.key"), ...sortingOf(display, undefined, conditions, hrefOf) },
    ...chosen.map(({ name, label, field }) => ({
      ...{ name, label, href: null, sorted: null },
      ...(field && sortingOf(display, field, conditions, hrefOf)),
    })),
  ];
  const rows = bugs.map((bug) => {
    const cells = chosen.map((column) => {
      const value = column.valueOf(bug);
      const shown: Shown[] = column.field
        ? display.value(column.field, value)
        : [{ kind: "text", text: String(value ?? "") }];
      if (shown[0]?.kind === "status") shown[0].look = display.statusLook(bug.status, bug.resolution);
      return shown;
    });
    return Object.assign(bugItem(display, bug), { selectable: managed.includes(bug.product), cells });
  });
  return { columns, rows };
}
