import { type Option, wellKnown } from "@lacewing/contracts";
import type { Database } from "@lacewing/service";
import { Options } from "./catalog-models.ts";
import { newOption } from "./edit-catalog.ts";

const { unconfirmed, confirmed, inProgress, resolved, verified } = wellKnown;

function valuesOf(field: string, names: string[], defaultName?: string): Option[] {
  return names.map((name, order) =>
    newOption({ id: `${field}-${name.toLowerCase()}`, field, name, order, isDefault: name === defaultName }),
  );
}

const workflow: Record<string, { open: boolean; to: string[] }> = {
  [unconfirmed]: { open: true, to: [confirmed, inProgress, resolved] },
  [confirmed]: { open: true, to: [inProgress, resolved] },
  [inProgress]: { open: true, to: [confirmed, resolved] },
  [resolved]: { open: false, to: [unconfirmed, confirmed, verified] },
  [verified]: { open: false, to: [unconfirmed, confirmed, resolved] },
};

const shippedOptions: Option[] = [
  ...valuesOf("status", ["UNCONFIRMED", "CONFIRMED", "IN_PROGRESS", "RESOLVED", "VERIFIED"], "UNCONFIRMED").map(
    (status) => ({
      ...status,
      open: workflow[status.id]?.open,
      readOnly: false,
      transitions: workflow[status.id]?.to.map((to) => ({ to, needsComment: false })),
    }),
  ),
  ...valuesOf("resolution", ["FIXED", "INVALID", "WONTFIX", "DUPLICATE", "WORKSFORME"], "FIXED"),
  ...valuesOf("priority", ["P1", "P2", "P3", "P4", "P5"], "P3"),
  ...valuesOf("severity", ["blocker", "critical", "major", "normal", "minor", "trivial", "enhancement"], "normal"),
  ...valuesOf("platform", ["All", "PC", "Macintosh", "Other"]),
  ...valuesOf("os", ["All", "Windows", "macOS", "Linux", "Android", "iOS", "Other"]),
  ...valuesOf("flags", ["needinfo", "review"]),
];

export async function storeShippedCatalog(db: Database): Promise<void> {
  for (const option of shippedOptions) {
    await Options(db).updateOne({ _id: option.id }, { $setOnInsert: option }, { upsert: true });
  }
}
