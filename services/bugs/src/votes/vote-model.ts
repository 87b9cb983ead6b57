import type { Caller } from "@lacewing/contracts";
import { type Database, defineModel } from "@lacewing/service";

export const Votes = defineModel<{ _id: string; bug: number; person: string }>("votes", {
  _id: String,
  bug: Number,
  person: String,
});

export async function hasVoted(db: Database, { id }: Caller, bug: number): Promise<boolean> {
  return id !== null && Boolean(await Votes(db).exists({ bug, person: id }));
}
