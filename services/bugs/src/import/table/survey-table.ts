import type { ColumnTarget } from "@lacewing/contracts";
import type { opposites } from "../../links/mirror-links.ts";
import { type Reading, type Reference, Unreadable } from "../foreign-bug.ts";
import { type DateHint, type DateOrder, hintOf } from "../reading/read-clock.ts";
import { Cells, type Column } from "./columns.ts";
import type { Table } from "./open-table.ts";
import { splitComments } from "./split-comments.ts";

/** What only the whole table can tell. */
export interface Survey {
  orders: Map<ColumnTarget, DateOrder>;
  /** By key. */
  numbers: Map<Reference, number>;
  /** The links that other rows have to a bug. */
  linksTo: Map<Reference, { field: keyof typeof opposites; from: Reference }[]>;
  /** Jira's comments name their authors by account id. */
  accounts: Map<string, string>;
  /** A value of each column that has any, by its place. */
  examples: Map<number, string>;
}

const DATED = ["createdAt", "updatedAt", "closedAt", "deadline", "comment"] as const;

/** Each column goes by its own dates, else by the others'. */
function settleOrders(
  seen: Map<ColumnTarget, Map<DateHint, string>>,
  columns: Column[],
  { options, note }: Reading,
): Survey["orders"] {
  const ordersIn = (hints: Map<DateHint, string>): DateOrder[] =>
    (["dmy", "mdy"] as const).filter((order) => hints.has(order));
  const overall = [...new Set([...seen.values()].flatMap(ordersIn))];
  const orders: Survey["orders"] = new Map();
  for (const [target, hints] of seen) {
    const column = columns.find((each) => each.target === target)?.header ?? "";
    const own = ordersIn(hints);
    const [order, other] = options.dateOrder ? [options.dateOrder] : own.length > 0 ? own : overall;
    const value = hints.get("either") ?? hints.get("dotted");
    if (order && !other) orders.set(target, order);
    else if (own.length > 1)
      throw new Unreadable("mixedDates", { column, value: hints.get("dmy") ?? "", other: hints.get("mdy") ?? "" });
    else if (hints.has("either")) throw new Unreadable("ambiguousDates", { column, value: value ?? "" });
    else if (value) {
      note("warning", "dayFirst", { column, value });
      orders.set(target, "dmy");
    }
  }
  return orders;
}

export async function surveyTable(table: Table, columns: Column[], reading: Reading): Promise<Survey> {
  const survey: Survey = {
    orders: new Map(),
    numbers: new Map(),
    linksTo: new Map(),
    accounts: new Map(),
    examples: new Map(),
  };
  const seen = new Map(DATED.map((target): [ColumnTarget, Map<DateHint, string>] => [target, new Map()]));
  try {
    for await (const { cells: texts } of table.rows()) {
      const cells = new Cells(columns, texts);
      for (const [place, text] of texts.entries())
        if (text && !survey.examples.has(place)) survey.examples.set(place, text.slice(0, 80));
      for (const target of DATED) {
        for (const text of target === "comment"
          ? cells
              .texts(target)
              .flatMap(splitComments)
              .map(({ when }) => when)
          : cells.texts(target)) {
          const hint = hintOf(text);
          if (hint) seen.get(target)?.set(hint, text);
        }
      }
      const { key, number } = cells.identity();
      if (key && number) survey.numbers.set(key, number);
      const from = key ?? number;
      for (const field of ["dependsOn", "blocks", "related"] as const) {
        for (const to of from ? cells.links(field) : []) {
          const link = { field, from: from as Reference };
          if (!survey.linksTo.get(to)?.push(link)) survey.linksTo.set(to, [link]);
        }
      }
      for (const role of ["reporter", "assignee"] as const) {
        if (cells.text(`${role}Id`) && cells.text(role)) survey.accounts.set(cells.text(`${role}Id`), cells.text(role));
      }
    }
  } finally {
    // The mapping is shown also for a table that cannot be imported as it is.
    const filled = columns.filter(({ place }) => survey.examples.has(place));
    reading.onColumns?.(
      filled.map(({ header, target, place }) => ({ name: header, target, example: survey.examples.get(place) ?? "" })),
    );
  }
  return { ...survey, orders: settleOrders(seen, columns, reading) };
}
