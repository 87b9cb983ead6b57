import type { ImportCounts } from "@lacewing/contracts";
import type { Words } from "./words.ts";

/** What an import did, in sentences. */
export function importSummary({ t, terms }: Words, counts: ImportCounts): string[] {
  const { products, ...others } = counts;
  // `bugs` and `products` are terms in a message.
  const values = { ...others, bugs: terms.bugs, bugCount: counts.bugs, productCount: products };
  return [
    t("import.imported", values),
    t("import.created", values),
    ...(counts.updated > 0 ? [t("import.updated", values)] : []),
    ...(counts.alreadyImported > 0 ? [t("import.alreadyImported", values)] : []),
    ...(counts.unclear > 0 ? [t("import.unclearCount", values)] : []),
    ...(counts.heldBack > 0 ? [t("import.heldBackCount", values)] : []),
    ...(counts.groups > 0 ? [t("import.groupsAreEmpty")] : []),
  ];
}
