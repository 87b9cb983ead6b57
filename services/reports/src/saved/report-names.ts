import type { ReportRequest } from "@lacewing/contracts";
import { idsNamedIn, type Names, NamesSince, withCurrentNames } from "@lacewing/query";
import type { StoredReport } from "./schedule.ts";

/** The report with today's names for what its names meant when it was saved. */
export function asOfToday(names: Names, { report, savedAt = "" }: StoredReport): ReportRequest {
  const { rows, columns, milestone } = report;
  const since = new NamesSince(names, savedAt);
  const q = withCurrentNames(names, report.q, savedAt);
  const field = names.catalog.field("milestone");
  const meant = (field && milestone && since.options(field, milestone)) || [];
  // A burndown has one name for its milestone. Of several, it follows that of a product that its query names.
  const products = idsNamedIn(names, q);
  const followed = meant.find(({ product }) => products.includes(product ?? "")) ?? meant[0];
  return {
    ...report,
    q,
    ...(rows && { rows: since.field(rows) }),
    ...(columns && { columns: since.field(columns) }),
    ...(followed && { milestone: followed.name }),
  };
}

/** Ids of all that a saved report names. */
export function idsNamedBy(names: Names, stored: StoredReport): string[] {
  const { catalog } = names;
  const { q, rows = "", columns = "", milestone = "" } = asOfToday(names, stored);
  const named = [catalog.findField(rows), catalog.findField(columns), ...catalog.findOptions("milestone", milestone)];
  return [...idsNamedIn(names, q), ...named.flatMap((each) => each?.id ?? [])];
}
