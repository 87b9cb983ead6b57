import { type CatalogChange, type Effect, effectsOnQueries, type Fate, type InputOf, ops } from "@lacewing/contracts";
import { ruleNamesIn } from "@lacewing/templating";
import { confirmed, type Question } from "../pages/confirm.ts";
import type { Page } from "../pages/page.ts";

const LISTING_RULES = ["guardsRules", "rulesFollow", "rulesIdle", "rulesName"];

/** In the person's words, which name a field by its label. */
export async function describeEffects(page: Page, effects: Effect[]): Promise<string[]> {
  const catalog = await page.gateway.catalog();
  return effects.map(({ code, parameters }) => {
    const field = catalog.findField(String(parameters.field ?? ""));
    const rules = LISTING_RULES.includes(code) && { names: ruleNamesIn(page.words, String(parameters.names)) };
    return page.t(`effect.${code}`, { ...parameters, ...rules, ...(field && { field: page.words.label(field) }) });
  });
}

/** What becomes of the saved searches, reports and webhooks that name a person or a group. */
export function queryEffects(page: Page, id: string, fate: Fate): Promise<Effect[]> {
  return effectsOnQueries((op, input) => page.call(op, input), [id], fate);
}

type Wording = Pick<Question, "title" | "action">;

export function toSave({ words }: Page, name: string): Wording {
  return { title: words.t("confirm.save", { name }), action: words.t("action.save") };
}

export function toDelete({ words }: Page, name: string): Wording {
  return { title: words.t("confirm.delete", { name }), action: words.t("action.delete") };
}

/** Whether to make a change of the catalog. If it has effects, the person is first asked: see `confirmed`. */
export function catalogChangeConfirmed<Name extends CatalogChange>(
  page: Page,
  wording: Wording,
  operation: Name,
  input: InputOf<(typeof ops)[Name]>,
): Promise<boolean> {
  return confirmed(page, async () => {
    const { final, effects } = await page.call(ops.listEffects, { operation, input });
    return { ...wording, final, effects: await describeEffects(page, effects) };
  });
}
