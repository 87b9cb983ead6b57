import { canEditComponents, canSeeProduct, isAtLeast } from "@lacewing/access";
import { type Effect, effectOn, effectOnSome, type InputOf, isProblem, ops, type UserView } from "@lacewing/contracts";
import { printTerm, termOf } from "@lacewing/query";
import type { Question } from "../../pages/confirm.ts";
import type { Page } from "../../pages/page.ts";
import { describeEffects, queryEffects, toSave } from "../effects.ts";

type Changes = Partial<InputOf<typeof ops.updateUser>>;

/** Someone must be able to be disabled while another service is down. */
async function orNothing(effects: () => Promise<Effect[]>): Promise<Effect[]> {
  return effects().catch((error: unknown) => (isProblem(error, 503) ? [] : Promise.reject(error)));
}

async function componentEffects({ caller, gateway }: Page, { id }: UserView): Promise<Effect[]> {
  const catalog = await gateway.catalog();
  const components = catalog.products
    .filter((product) => canEditComponents(caller, product.id) || canSeeProduct(caller, product))
    .flatMap((product) =>
      catalog
        .usableOptions("component", product.id)
        .filter(({ defaultAssignee, defaultQaContact }) => defaultAssignee === id || defaultQaContact === id)
        .map(({ name }) => `${name} (${product.key})`),
    );
  return effectOn("staysDefault", components);
}

async function assignedEffects(page: Page, { login }: UserView): Promise<Effect[]> {
  const { ids } = await page.call(ops.matchBugIds, { q: `is:open ${printTerm(termOf("assignee", login))}` });
  return effectOnSome("staysAssignee", ids.length);
}

async function webhookEffects(page: Page, { login }: UserView): Promise<Effect[]> {
  const { items } = await page.call(ops.listWebhooks, {});
  return effectOn(
    "webhooksStop",
    items.flatMap(({ name, owner }) => (owner === login ? name : [])),
  );
}

async function repositoryEffects(page: Page, { login }: UserView): Promise<Effect[]> {
  const { items } = await page.call(ops.listRepositories, {});
  return effectOn(
    "repositoriesStop",
    items.flatMap(({ name, account }) => (account === login ? name : [])),
  );
}

async function disablingEffects(page: Page, person: UserView): Promise<Effect[]> {
  const ofIntegrations = page.caller.administrator ? [webhookEffects, repositoryEffects] : [];
  const all = [assignedEffects, componentEffects, ...ofIntegrations].map((find) => orNothing(() => find(page, person)));
  return (await Promise.all(all)).flat();
}

export async function askToSavePerson(page: Page, person: UserView, changes: Changes): Promise<Question> {
  const isSelf = person.id === page.caller.id;
  const login = changes.login?.trim() ?? person.login;
  const effects: Effect[] = [];
  if (login !== person.login) {
    effects.push({ code: "loginChanges", parameters: { name: person.login, heir: login } });
    effects.push(...(await queryEffects(page, person.id, "kept")));
  }
  if (changes.disabled && person.state !== "disabled") {
    if (isSelf) effects.push({ code: "youAreDisabled", parameters: {} });
    effects.push(...(await disablingEffects(page, person)));
  }
  const isDemoted = isAtLeast(person.role, "developer") && !isAtLeast(changes.role ?? person.role, "developer");
  if (isDemoted && !changes.disabled) effects.push(...(await orNothing(() => assignedEffects(page, person))));
  if (changes.administrator && !person.administrator) effects.push({ code: "becomesAdministrator", parameters: {} });
  if (isSelf && person.administrator && changes.administrator === false) {
    effects.push({ code: "youStepDown", parameters: {} });
  }
  return { ...toSave(page, person.name), effects: await describeEffects(page, effects) };
}
