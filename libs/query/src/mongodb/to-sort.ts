import { visibleProducts } from "@lacewing/access";
import { type Field, holdsList, pathOf } from "@lacewing/contracts";
import { getField } from "../meaning/find-values.ts";
import { type QueryContext, visibleOptions } from "../meaning/vocabulary.ts";
import { mistake } from "../mistake.ts";
import type { SortKey } from "../syntax/tree.ts";
import { fold } from "../words/fold.ts";

export interface Sort {
  /** For `$addFields`, before the `$sort`. Empty when stored values give the order, so that an index can. */
  computed: Record<string, unknown>;
  /** For `$sort`. It ends with `_id`, so no two bugs tie. */
  order: Record<string, 1 | -1>;
}

const MOST_KEYS = 5;
/** Characters of a text that count. A cursor has to hold them. */
const TEXT_LENGTH = 100;
const alwaysSet = ["createdAt", "updatedAt", "votes", "private"];

/** The order of links would tell of bugs that the caller may not see. */
export function isSortable(field: Field): boolean {
  return !holdsList(field) && field.type !== "bug" && field.type !== "longText";
}

/** The rank that goes with a stored id, or null. */
function rankOf(stored: string, ids: string[], ranks: (string | number)[] = [...ids.keys()]): unknown {
  return { $arrayElemAt: [{ $literal: [...ranks, null] }, { $indexOfArray: [{ $literal: ids }, stored] }] };
}

const idsOf = (items: { id: string }[]): string[] => items.map(({ id }) => id);

function expressionOf(context: QueryContext, field: Field): unknown {
  const stored = `$${pathOf(field)}`;
  switch (field.type) {
    case "product":
      return rankOf(stored, idsOf(visibleProducts(context.caller, context.catalog)));
    case "choice":
      return rankOf(stored, idsOf(visibleOptions(context, field)));
    case "person": {
      const { people } = context.directory;
      const names = people.map(({ name }) => fold(name).slice(0, TEXT_LENGTH));
      return rankOf(stored, idsOf(people), names);
    }
    case "boolean":
      return { $cond: [stored, 1, 0] };
    case "text":
    case "url":
      return { $cond: [stored, { $toLower: { $substrCP: [stored, 0, TEXT_LENGTH] } }, null] };
    default:
      return stored;
  }
}

/** Newest first unless the keys say otherwise. Bugs without a value come last in both directions. */
export function toSort(context: QueryContext, keys: SortKey[]): Sort {
  if (keys.length > MOST_KEYS) throw mistake("queryTooManySortKeys", keys[MOST_KEYS]?.span, { limit: MOST_KEYS });
  const sort: Sort = { computed: {}, order: {} };
  for (const [index, { name, descending, span }] of keys.entries()) {
    const field = /^(?:id|key)$/i.test(name) ? undefined : getField(context, { text: name, span }, ["id"]);
    if (field && !isSortable(field)) throw mistake("queryUnsortable", span, { name });
    const path = !field ? "_id" : alwaysSet.includes(field.id) ? field.id : `sortKey${index}`;
    sort.order[path] ??= descending ? -1 : 1;
    if (field && path !== field.id) {
      const value = expressionOf(context, field);
      const shown = field.products ? { $cond: [{ $in: ["$product", field.products] }, value, null] } : value;
      // To MongoDB null is less than any number or text, and true is more.
      sort.computed[path] = { $ifNull: [shown, descending ? null : true] };
    }
  }
  // One index then serves a date in both directions.
  sort.order._id ??= sort.order.updatedAt ?? sort.order.createdAt ?? -1;
  return sort;
}
