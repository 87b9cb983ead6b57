import {
  type Catalog,
  isProblem,
  notFound,
  ops,
  type RuleInput,
  type RuleView,
  relations,
  roles,
  ruleActions,
} from "@lacewing/contracts";
import { ruleName } from "@lacewing/templating";
import { confirmed } from "../../pages/confirm.ts";
import { drawnWith, ownChanges } from "../../pages/own-changes.ts";
import type { Page } from "../../pages/page.ts";
import { formPage, get, type PageRoute } from "../../pages/page-router.ts";
import { toDelete } from "../effects.ts";
import { requireSection } from "../sections.ts";
import { sentMove } from "./moves.ts";

type Choice = { value: string; text: string };

/** In a form's list of values this stands for the unset value, since an empty line cannot. */
const UNSET = "---";

function subjectsOf(page: Page, catalog: Catalog, actions: readonly string[] = ruleActions): Choice[] {
  const fields = catalog.fields.filter(({ computed, retired }) => !computed && !retired);
  return [
    ...actions.map((value) => ({ value, text: page.t(`rules.action.${value}`) })),
    ...fields.map((field) => ({ value: field.name, text: page.words.label(field) })),
  ];
}

/** With their names as the reader sees them, so that a form which sends such a name back renames nothing. */
async function readRules(page: Page): Promise<RuleView[]> {
  const { items } = await page.call(ops.listRules, {});
  return items.map((rule) => ({ ...rule, name: ruleName(page.words, rule) }));
}

async function showRules(page: Page): Promise<void> {
  const [items, catalog] = await Promise.all([readRules(page), page.gateway.catalog()]);
  const subjects = subjectsOf(page, catalog);
  const valueText = (value: string): string => value || page.t("value.none");
  const conditionsOf = (rule: RuleView): [string, string[]][] => [
    ["fields", rule.fields.map((name) => subjects.find(({ value }) => value === name)?.text ?? name)],
    ["from", rule.from.map(valueText)],
    ["to", rule.to.map(valueText)],
    ["products", rule.products],
    ["roles", rule.roles.map((role) => page.t(`role.${role}`))],
    ["groups", rule.groups],
    ["relations", rule.relations.map((relation) => page.t(`field.${relation}`))],
    ["emailPattern", rule.emailPattern ? [rule.emailPattern] : []],
  ];
  const rules = items.map((rule) => ({
    ...rule,
    conditions: conditionsOf(rule).flatMap(([name, values]) => (values.length > 0 ? { name, values } : [])),
  }));
  await page.render("admin/rules/list", { rules });
}

async function moveRule(page: Page): Promise<void> {
  const { items } = await page.call(ops.listRules, {});
  await page.call(
    ops.updateRule,
    sentMove(
      page.form,
      items.map(({ id }) => id),
    ),
  );
  page.redirect("/admin/rules");
}

async function showRule(page: Page): Promise<void> {
  const { gateway } = page;
  const [items, catalog, { groups }] = await Promise.all([readRules(page), gateway.catalog(), gateway.directory()]);
  const rule = items.find(({ id }) => id === page.param("id"));
  if (!rule && page.param("id") !== "new") throw notFound("noSuchRule");
  const lines = (values: string[] = []): string => values.map((value) => value || UNSET).join("\n");
  const retired = rule?.fields.filter((name) => catalog.findField(name)?.retired) ?? [];
  await page.render("admin/rules/edit", {
    rule: rule ?? null,
    carried: drawnWith(page, rule),
    from: lines(rule?.from),
    to: lines(rule?.to),
    choices: {
      fields: [...subjectsOf(page, catalog), ...retired],
      products: catalog.products.map(({ key, name }) => ({ value: key, text: name })),
      groups: groups.map(({ name }) => name),
      roles: roles.filter((role) => role !== "guest").map((value) => ({ value, text: page.t(`role.${value}`) })),
      relations: relations.map((value) => ({ value, text: page.t(`field.${value}`) })),
    },
  });
}

const TICKED_LISTS = ["fields", "products", "roles", "groups", "relations"];

async function saveRule(page: Page): Promise<void> {
  const { form } = page;
  const id = page.param("id");
  const current = (await readRules(page)).find((rule) => rule.id === id);
  if (form.text("action") === "delete") {
    if (!current) throw notFound("noSuchRule");
    const effects = [page.t("effect.ruleGoes", { effect: current.effect })];
    if (!(await confirmed(page, () => ({ ...toDelete(page, current.name), effects, final: true })))) return;
    await page.call(ops.deleteRule, { id });
    return page.redirect("/admin/rules", { done: "deleted" });
  }
  const values = (name: string): string[] => form.list(name).map((value) => (value === UNSET ? "" : value));
  const input = {
    ...Object.fromEntries(TICKED_LISTS.map((name) => [name, form.all(name)])),
    ...{ name: form.text("name"), effect: form.text("effect"), emailPattern: form.text("emailPattern") },
    ...{ from: values("from"), to: values("to") },
  } as RuleInput;
  if (id === "new") {
    await page.call(ops.createRule, input);
    return page.redirect("/admin/rules", { done: "ruleCreated" });
  }
  const changes = ownChanges(page, input, current, [...TICKED_LISTS, "from", "to"]);
  await page.call(ops.updateRule, { ...changes, name: changes.name === current?.name ? undefined : changes.name, id });
  page.redirect("/admin/rules", { done: "saved" });
}

async function showExplanation(page: Page): Promise<void> {
  requireSection(page, "rules");
  const catalog = await page.gateway.catalog();
  const [person = "", bug = "", field = "status", to = ""] = ["person", "bug", "field", "to"].map((name) =>
    page.query(name),
  );
  const question = { person, bug, field, to: to === UNSET ? null : to.trim() || undefined };
  const answer = await (person && bug ? page.call(ops.explainChange, question) : undefined)?.catch((error: unknown) => {
    if (!isProblem(error)) throw error;
    page.problem = error;
  });
  await page.render("admin/rules/explain", {
    question: { ...question, to },
    subjects: subjectsOf(page, catalog, ["comment", "attachment"]),
    answer: answer
      ? {
          ...answer,
          rules: answer.rules.map((rule) => ({ ...rule, name: ruleName(page.words, rule) })),
          refusal: answer.problem && page.describe(answer.problem, catalog),
        }
      : null,
  });
}

export const rulePages: PageRoute[] = [
  ...formPage("/admin/rules", showRules, moveRule),
  get("/admin/rules/explain", showExplanation),
  ...formPage("/admin/rules/:id", showRule, saveRule),
];
