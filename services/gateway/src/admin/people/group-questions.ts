import { conflict, type Effect, effectOn, effectOnSome, type GroupView, listed, ops } from "@lacewing/contracts";
import type { Question } from "../../pages/confirm.ts";
import type { Page } from "../../pages/page.ts";
import { describeEffects, queryEffects, toDelete, toSave } from "../effects.ts";

type Grants = Pick<GroupView, "role" | "productRoles" | "rights" | "componentProducts">;

/** What a group gives its members, each in a few words. */
function grantsOf({ words }: Page, { role, productRoles, rights, componentProducts }: Grants): string[] {
  return [
    ...(role === "guest" ? [] : [words.t(`role.${role}`)]),
    ...Object.entries(productRoles).map(([key, each]) => `${words.t(`role.${each}`)} (${key})`),
    ...rights.map((right) => words.t(`right.${right}`)),
    ...componentProducts.map((key) => `${words.t("products.component")} (${key})`),
  ];
}

function memberEffects(code: string, { memberCount }: GroupView, grants: string[]): Effect[] {
  return grants.length > 0 ? effectOnSome(code, memberCount, { names: grants.join(", ") }) : [];
}

export async function askToSaveGroup(page: Page, group: GroupView, changes: Partial<GroupView>): Promise<Question> {
  const before = grantsOf(page, group);
  const after = grantsOf(page, { ...group, ...changes });
  const isRenamed = changes.name !== undefined && changes.name !== group.name;
  const effects = [
    ...memberEffects(
      "membersGain",
      group,
      after.filter((grant) => !before.includes(grant)),
    ),
    ...memberEffects(
      "membersLose",
      group,
      before.filter((grant) => !after.includes(grant)),
    ),
    ...(isRenamed ? [{ code: "groupRenamed", parameters: { name: group.name } }] : []),
    ...(isRenamed ? await queryEffects(page, group.id, "kept") : []),
  ];
  return { ...toSave(page, group.name), effects: await describeEffects(page, effects) };
}

/** A group that guards something cannot be deleted, so there is nothing to ask: the refusal says what it guards. */
export async function askToDeleteGroup(page: Page, group: GroupView): Promise<Question> {
  const { products, bugs, rules, sharedSearches } = await page.call(ops.describeGroupUse, { group: group.id });
  const guarded = [
    ...effectOn("guardsProducts", products),
    ...effectOnSome("guardsBugs", bugs),
    ...effectOn("guardsRules", rules),
  ];
  if (guarded.length > 0) {
    throw conflict("groupGuards", { name: group.name, guarded: (await describeEffects(page, guarded)).join(" ") });
  }
  const effects = [
    ...effectOnSome("membersLeave", group.memberCount),
    ...memberEffects("membersLose", group, grantsOf(page, group)),
    ...effectOn("searchesUnshared", sharedSearches),
    ...(await queryEffects(page, group.id, "broken")),
  ];
  return { ...toDelete(page, group.name), effects: await describeEffects(page, effects), final: true };
}

/** A right to edit keywords reaches no further than that. */
export async function askToAddMembers(page: Page, group: GroupView, users: string[]): Promise<Question> {
  const { products, bugs } = await page.call(ops.describeGroupUse, { group: group.id });
  const rights = group.rights.filter((right) => right !== "keywords").map((right) => page.t(`right.${right}`));
  const effects = [
    ...effectOn("newMembersSee", products),
    ...effectOnSome("guardsBugs", bugs),
    ...effectOn("newMembersMay", rights),
  ];
  return {
    title: page.t("confirm.addMembers", { names: listed(users), group: group.name }),
    action: page.t("action.add"),
    effects: await describeEffects(page, effects),
  };
}

/** The products that nobody sees once the group's only member has left. `known` are those that the asker knows of. */
async function desertedProducts(page: Page, group: GroupView, known: string[]): Promise<Effect[]> {
  if (group.memberCount > 1) return [];
  const { items } = await page.call(ops.listGroups, {});
  const isDeserted = (id: string): boolean =>
    id === group.id || items.find((each) => each.id === id)?.memberCount === 0;
  return (await page.gateway.catalog()).products
    .filter(
      ({ name, visibility, groups }) => known.includes(name) && visibility === "groups" && groups.every(isDeserted),
    )
    .map(({ name }) => ({ code: "productDeserted", parameters: { name } }));
}

export async function askToRemoveMember(page: Page, group: GroupView, user: string): Promise<Question> {
  const { caller } = page;
  const { products, bugs } = await page.call(ops.describeGroupUse, { group: group.id });
  const name = (await page.gateway.directory()).seenBy(caller).person(user)?.name ?? user;
  const effects = [
    ...effectOn("memberLosesProducts", products, { name }),
    ...(await desertedProducts(page, group, products)),
    ...effectOnSome("memberLosesBugs", bugs, { name }),
    ...(user === caller.id && !caller.administrator ? [{ code: "youLeaveGroup", parameters: {} }] : []),
  ];
  return {
    title: page.t("confirm.removeMember", { name, group: group.name }),
    action: page.t("action.remove"),
    effects: await describeEffects(page, effects),
  };
}
