import {
  type Field,
  joinMilestone,
  type Option,
  type Product,
  type ReportRequest,
  splitMilestone,
} from "@lacewing/contracts";
import { idsNamedIn, type Names, NamesSince, withCurrentNames } from "@lacewing/query";
import type { StoredReport } from "./schedule.ts";

/** The product and name of a milestone that was saved with its product. It is read as `readMilestone` does. */
function partsOf(since: NamesSince, field: Field, milestone: string): { product: Product; name: string } | undefined {
  const parts = splitMilestone(milestone);
  const product = parts && since.names.catalog.findProduct(since.product(parts.product));
  if (!parts || !product || !since.seesProduct(product.id)) return undefined;
  const meantBy = (name: string): Option[] => since.options(field, name) ?? since.optionsNamed(field, name);
  const isExact = parts.product === product.key && meantBy(parts.name).some((each) => each.product === product.id);
  return isExact || meantBy(milestone).length === 0 ? { product, name: parts.name } : undefined;
}

function milestoneSince(since: NamesSince, q: string, milestone: string): string {
  const field = since.names.catalog.field("milestone") as Field;
  const parts = partsOf(since, field, milestone);
  if (parts) {
    const own = since.options(field, parts.name)?.find(({ product }) => product === parts.product.id);
    return joinMilestone(parts.product.key, own?.name ?? parts.name);
  }
  // A burndown has one name for its milestone. Of several, it follows that of a product that its query names.
  const meant = since.options(field, milestone) ?? [];
  const products = idsNamedIn(since.names, q);
  const ofQuery = meant.find(({ product }) => products.includes(product ?? ""));
  const followed = ofQuery ?? meant[0];
  if (!followed) return milestone;
  // Where its new name is that of another product's milestone too, it takes the product to say which is meant.
  const isShared = since.optionsNamed(field, followed.name).some((each) => !meant.includes(each));
  const key = since.names.catalog.product(followed.product ?? "")?.key;
  return isShared && !ofQuery && key ? joinMilestone(key, followed.name) : followed.name;
}

/** The report with today's names for what its names meant when it was saved. */
export function asOfToday(names: Names, { report, savedAt = "" }: StoredReport): ReportRequest {
  const { rows, columns, milestone } = report;
  const since = new NamesSince(names, savedAt);
  const q = withCurrentNames(names, report.q, savedAt);
  return {
    ...report,
    q,
    ...(rows && { rows: since.field(rows) }),
    ...(columns && { columns: since.field(columns) }),
    ...(milestone && { milestone: milestoneSince(since, q, milestone) }),
  };
}

/** Ids of all that a saved report names. */
export function idsNamedBy(names: Names, stored: StoredReport): string[] {
  const { catalog } = names;
  const { q, rows = "", columns = "", milestone = "" } = asOfToday(names, stored);
  const today = new NamesSince(names, new Date().toISOString());
  const parts = partsOf(today, catalog.field("milestone") as Field, milestone);
  const milestones = catalog.findOptions("milestone", parts?.name ?? milestone, parts?.product.id);
  const named = [catalog.findField(rows), catalog.findField(columns), parts?.product, ...milestones];
  return [...idsNamedIn(names, q), ...named.flatMap((each) => each?.id ?? [])];
}
