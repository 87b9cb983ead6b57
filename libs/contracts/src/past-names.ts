import { z } from "zod";
import { instant } from "./shapes.ts";

/** A name that stopped meaning something. A query that was saved before `until` still means that thing by it. */
export const pastName = z.object({ name: z.string(), until: instant });
export type PastName = z.infer<typeof pastName>;

export const pastNames = z.array(pastName).optional();

/** The thing, with a note that this name means it no more from now on. */
export function withPastName<Item extends { pastNames?: PastName[] }>(item: Item, name: string): Item {
  return { ...item, pastNames: [...(item.pastNames ?? []), { name, until: new Date().toISOString() }] };
}
