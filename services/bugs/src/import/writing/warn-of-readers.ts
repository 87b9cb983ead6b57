import { limits } from "@lacewing/contracts";
import { fieldNameFor, isKeptApart } from "./choose-field.ts";
import type { Translation } from "./to-records.ts";
import type { Read } from "./write-batch.ts";

const ADDRESS = /\w@[\w-]{1,63}\.[a-z]{2}/i;

/** Tells of what will be read by other people than the one who imports it may expect. */
export function warnOfReaders({ catalog, product, people }: Translation, { foreign, note }: Read): void {
  for (const name of foreign.groups) if (!people.isNewGroup(name)) note("warning", "groupExists", { name });
  for (const [foreignName, values] of foreign.others) {
    const name = foreignName.slice(0, limits.name);
    if (values.some((value) => ADDRESS.test(value))) note("warning", "holdsAddresses", { name });
    if (isKeptApart(catalog, product, foreignName))
      note("warning", "ownField", { name, field: fieldNameFor(catalog, product, foreignName, values) });
  }
}
