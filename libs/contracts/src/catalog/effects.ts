import { isProblem } from "../problem.ts";
import { type Effect, effectOperations, type QueryHolders } from "./effect-operations.ts";

const MOST_NAMES = 10;

/** Names as a message holds them. A long list is cut short. */
export function listed(names: string[]): string {
  return names.slice(0, MOST_NAMES).join(", ") + (names.length > MOST_NAMES ? ", …" : "");
}

/** An effect on these things, or none if there are none. */
export function effectOn(code: string, names: string[], parameters: Effect["parameters"] = {}): Effect[] {
  return names.length > 0 ? [{ code, parameters: { ...parameters, count: names.length, names: listed(names) } }] : [];
}

/** An effect on so many things, or none if there are none. */
export function effectOnSome(code: string, count: number, parameters: Effect["parameters"] = {}): Effect[] {
  return count > 0 ? [{ code, parameters: { ...parameters, count } }] : [];
}

/** A query keeps its meaning, finds the bugs of two merged values, compares by another order, or stops working. */
export type Fate = "kept" | "widened" | "reordered" | "broken";

/** What a query names, besides the field, when it compares the field's values. */
export const orderOf = (field: string): string => `order of ${field}`;

const finders = {
  searches: effectOperations.findSearchesNaming,
  reports: effectOperations.findReportsNaming,
  webhooks: effectOperations.findWebhooksNaming,
};

/** The effects on the saved searches, saved reports and webhooks that name any of these. */
export async function effectsOnQueries(
  call: (op: typeof finders.searches, input: { ids: string[] }) => Promise<QueryHolders>,
  ids: string[],
  fate: Fate,
): Promise<Effect[]> {
  const effects = Object.entries(finders).map(async ([kind, op]): Promise<Effect[]> => {
    try {
      const { names, others } = await call(op, { ids });
      return [...effectOn("queries", names, { kind, fate }), ...effectOnSome("othersQueries", others, { kind, fate })];
    } catch (error) {
      if (!isProblem(error, 503)) throw error;
      return fate === "kept" || fate === "reordered" ? [] : [{ code: "queriesUnknown", parameters: { kind } }];
    }
  });
  return (await Promise.all(effects)).flat();
}
