import type { Report, StoredValue } from "@lacewing/contracts";
import { invalid } from "@lacewing/contracts";
import type { Axis, Category } from "./axes.ts";
import { byOrder } from "./axes.ts";
import type { Selection } from "./selection.ts";

export type Table = Omit<Report, "kind" | "title" | "incomplete">;

const MOST = { rows: 2_000, columns: 100 };

interface Group {
  _id: { rows?: StoredValue; columns?: StoredValue };
  count: number;
}

/**
 * Which of two values that share a category stands for it, whatever order they come in. The shorter does, since a
 * search for "Straße" finds "Strasse" and not the other way round.
 */
function standsFor(one: Category, other: Category): boolean {
  return (one.label.length - other.label.length || byOrder(one, other) || (one.label < other.label ? -1 : 1)) < 0;
}

/** The last row and column are totals, in which a bug with several values counts once. */
export async function countBugs(selection: Selection, axes: { rows: Axis; columns?: Axis }): Promise<Table> {
  const { words } = selection.context;
  const groupBy = { rows: axes.rows.expression, ...(axes.columns && { columns: axes.columns.expression }) };
  const groups = await selection.countBy<Group["_id"]>(groupBy);

  const total: Category = { key: "\0", label: words.t("report.total"), order: 0, terms: [] };
  const met = { rows: new Map<string, Category>(), columns: new Map<string, Category>() };
  function keysOf(side: keyof typeof met, { _id }: Group): Set<string> {
    const categories = axes[side]?.categoriesOf(_id[side] ?? null) ?? [];
    for (const category of categories) {
      const held = met[side].get(category.key);
      if (!held || (held !== category && standsFor(category, held))) met[side].set(category.key, category);
    }
    if (met[side].size > MOST[side]) throw invalid("tooManyCategories", { field: side, limit: MOST[side] });
    return new Set([...categories.map(({ key }) => key), total.key]);
  }

  const counts = new Map<string, number>();
  for (const group of groups) {
    const columns = keysOf("columns", group);
    for (const row of keysOf("rows", group)) {
      for (const column of columns)
        counts.set(`${row}\n${column}`, (counts.get(`${row}\n${column}`) ?? 0) + group.count);
    }
  }

  const [rows = [], columns = []] = [met.rows, met.columns].map((side) => [...[...side.values()].sort(byOrder), total]);
  return {
    heading: axes.rows.heading,
    columns: axes.columns ? columns.map(({ label }) => label) : [words.terms.Bugs ?? ""],
    rows: rows.map((row) => ({
      label: row.label,
      cells: columns.map((column) =>
        selection.cell(counts.get(`${row.key}\n${column.key}`) ?? 0, ...row.terms, ...column.terms),
      ),
    })),
    totals: { row: true, column: Boolean(axes.columns) },
  };
}
