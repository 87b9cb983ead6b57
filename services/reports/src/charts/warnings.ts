// What to tell the reader of a report over time whose search works against it. The numbers are those of the search.
import { nameKey, type Report } from "@lacewing/contracts";
import {
  conjunctsOf,
  findSearchableField,
  findsOnlyOpenBugs,
  type QueryContext,
  type QueryNode,
} from "@lacewing/query";
import type { Selection } from "./selection.ts";

type Shown = NonNullable<Report["milestones"]>[number];

/** Whether the milestone's bugs meet a condition. Undefined unless their product or milestone decides it. */
function isMetIn(context: QueryContext, shown: Shown, node: QueryNode): boolean | undefined {
  if (node.kind === "not") {
    const isMet = isMetIn(context, shown, node.part);
    return isMet === undefined ? undefined : !isMet;
  }
  if (node.kind !== "field" || (node.operator !== ":" && node.operator !== "=")) return undefined;
  const { catalog } = context;
  const fieldOf = (name: string): string | undefined => findSearchableField(context, name)?.id;
  const product = catalog.findProduct(shown.product);
  if (nameKey(node.name) === "no")
    return node.values.every((name) => fieldOf(name) === "milestone") ? false : undefined;
  if (fieldOf(node.name) === "product") return node.values.some((name) => catalog.findProduct(name) === product);
  if (fieldOf(node.name) !== "milestone") return undefined;
  const options = node.values.flatMap((name) => catalog.findOptions("milestone", name, product?.id));
  return options.some(({ name }) => name === shown.name);
}

export function warningsOf(
  context: Selection["context"],
  root: QueryNode,
  { kind, milestones }: Pick<Report, "kind" | "milestones">,
): string[] {
  if (kind === "counts" || kind === "age") return [];
  const isOnlyOpen = findsOnlyOpenBugs(context, root);
  const isRuledOut = (shown: Shown): boolean =>
    conjunctsOf(root).some((node) => isMetIn(context, shown, node) === false);
  return [
    ...(isOnlyOpen ? [context.words.t("report.onlyOpen")] : []),
    ...(milestones?.every(isRuledOut) ? [context.words.t("report.contradiction")] : []),
  ];
}
