import { canSeeProduct, hasRight } from "@lacewing/access";
import { type Effect, effectOn, effectOnSome, ops, type Product } from "@lacewing/contracts";
import { hasComponent } from "../catalog/keep-fileable.ts";
import { countBugs, type Outlook, queryEffects } from "./outlook.ts";

/** From the fewest readers to the most. */
const reach: Product["visibility"][] = ["groups", "signedIn", "anyone"];

/** Only someone who edits groups is told how many members they have. */
async function hasNoMembers({ needs, caller, token }: Outlook, { visibility, groups }: Product): Promise<boolean> {
  if (visibility !== "groups" || !hasRight(caller, "groups")) return false;
  const all = await Promise.all(groups.map((group) => needs.bus.client.call(ops.getGroup, { group }, token)));
  return all.every(({ memberCount }) => memberCount === 0);
}

async function sightEffects(outlook: Outlook, before: Product, after: Product): Promise<Effect[]> {
  const { caller, directory } = outlook;
  const groupsOf = (product: Product, other?: Product): string[] =>
    product.groups.flatMap((id) => (other?.groups.includes(id) ? [] : (directory.group(id)?.name ?? [])));
  const { name, visibility } = after;
  const widening = reach.indexOf(visibility) - reach.indexOf(before.visibility);
  const effects: Effect[] = [];
  if (widening > 0) effects.push({ code: "productOpens", parameters: { name, visibility } });
  if (widening < 0) {
    effects.push({ code: "productRestricted", parameters: { name, visibility, names: groupsOf(after).join(", ") } });
  }
  if (widening === 0 && visibility === "groups") {
    effects.push(...effectOn("groupsGain", groupsOf(after, before), { name }));
    effects.push(...effectOn("groupsLose", groupsOf(before, after), { name }));
  }
  if (effects.length === 0) return [];
  const locksOut = canSeeProduct(caller, before) && !canSeeProduct(caller, after);
  return [
    ...effects,
    ...effectOnSome("bugsInProduct", await countBugs(outlook, { product: before.id })),
    ...((await hasNoMembers(outlook, after)) ? [{ code: "groupsEmpty", parameters: { name } }] : []),
    ...(locksOut ? [{ code: "youLoseSight", parameters: { name } }] : []),
  ];
}

/** What follows from the difference between a product as it is and as it would be. */
export async function productEffects(outlook: Outlook, before: Product, after: Product): Promise<Effect[]> {
  const hadComponent = hasComponent(outlook.catalog, before);
  const given = hadComponent ? [] : outlook.after.usableOptions("component", before.id).map(({ name }) => name);
  const isLocked = after.readOnly && !before.readOnly;
  return [
    ...(await sightEffects(outlook, before, after)),
    ...(isLocked ? [{ code: "productReadOnly", parameters: { name: after.name } }] : []),
    ...(isLocked ? effectOnSome("bugsReadOnly", await countBugs(outlook, { product: before.id })) : []),
    ...effectOn("componentGiven", given),
    ...(after.name !== before.name ? await queryEffects(outlook, [before.id], "kept") : []),
  ];
}
