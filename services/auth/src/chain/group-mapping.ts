import { nameKey } from "@lacewing/contracts";
import type { Database } from "@lacewing/service";
import { Groups } from "../groups/group-model.ts";
import type { Step } from "./load-chain.ts";

/** Ids of our groups: all that a handler's mapping speaks of, and those of them that it gives a person. */
export interface MappedGroups {
  governed: string[];
  given: string[];
}

export async function mappedGroups(db: Database, step: Step, outside: string[] | undefined): Promise<MappedGroups> {
  const pairs = Object.entries(step.entry.groups).flatMap(([theirs, ours]) =>
    [ours].flat().map((name) => ({ theirs: nameKey(theirs), ours: nameKey(name) })),
  );
  if (!outside || pairs.length === 0) return { governed: [], given: [] };
  const groups = await Groups(db)
    .find({ nameKey: { $in: pairs.map(({ ours }) => ours) } })
    .lean();
  const held = new Set(outside.map(nameKey));
  const wanted = pairs.filter(({ theirs }) => held.has(theirs)).map(({ ours }) => ours);
  for (const name of wanted.filter((each) => !groups.some((group) => group.nameKey === each))) {
    step.log.warn(`The mapping names the group "${name}", which does not exist`);
  }
  return {
    governed: groups.map(({ _id }) => _id),
    given: groups.filter((group) => wanted.includes(group.nameKey)).map(({ _id }) => _id),
  };
}

/** Groups that the mapping does not speak of are left alone. */
export function groupsAfter(before: string[], { governed, given }: MappedGroups): string[] {
  return [...new Set([...before.filter((id) => given.includes(id) || !governed.includes(id)), ...given])];
}
