import { shownValueOf } from "@lacewing/access";
import { type BugView, type Field, isKeyColumn, type ProblemParameters, type ShownValue } from "@lacewing/contracts";
import { findSearchableField, searchableFields, suggest } from "@lacewing/query";
import type { Display } from "../fields/display.ts";
import type { Page } from "../pages/page.ts";

export const usualColumns = ["summary", "status", "priority", "assignee", "updatedAt"];

export interface Column {
  name: string;
  label: string;
  /** Unset for an extension's column. */
  field?: Field;
  valueOf(bug: BugView): ShownValue;
}

const ofField = ({ words }: Page, field: Field): Column => ({
  ...{ name: field.name, label: words.label(field), field },
  valueOf: (bug) => shownValueOf(bug, field),
});

function extensionColumns({ hooks }: Page): Column[] {
  return hooks.having("listColumns").flatMap((extension) =>
    Object.entries(extension.hooks.listColumns ?? {}).map(([name, column]): Column => {
      let broken = false;
      function cell(bug: BugView): ShownValue {
        const { failed = false, answer } = broken
          ? { failed: true, answer: null }
          : hooks.now(extension, "listColumns", () => column.value(bug));
        broken = failed;
        return answer ?? null;
      }
      return { name, label: column.title, valueOf: cell };
    }),
  );
}

/** All that the person can choose. */
export function allColumns({ page, catalog }: Display): Column[] {
  return [
    ...searchableFields({ caller: page.caller, catalog }).map((field) => ofField(page, field)),
    ...extensionColumns(page),
  ];
}

function findColumn({ page, catalog }: Display, name: string): Column | undefined {
  const field = findSearchableField({ caller: page.caller, catalog }, name);
  return field ? ofField(page, field) : extensionColumns(page).find((column) => column.name === name);
}

/** A name that nothing has is passed over, so that old addresses keep working. `unknownColumns` tells of it. */
export function columnsOf(display: Display, names: string[]): Column[] {
  const find = (name: string): Column | [] => findColumn(display, name) ?? [];
  const chosen = [...new Map(names.flatMap(find).map((column) => [column.name, column])).values()];
  return chosen.length > 0 ? chosen : usualColumns.flatMap(find);
}

/** Every list begins with the key, so asking for it loses nothing. */
export function unknownColumns(display: Display, names: string[]): string[] {
  return names.filter((name) => !isKeyColumn(name) && !findColumn(display, name));
}

/** Parameters for a message about an unknown column, with the one that was probably meant. */
export function suggestColumn(display: Display, name: string): ProblemParameters {
  const known = allColumns(display).map((column) => column.name);
  return suggest(name, known);
}
