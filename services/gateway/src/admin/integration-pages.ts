import { ops, type Webhook, webhookTypes } from "@lacewing/contracts";
import { confirmed, type Question } from "../pages/confirm.ts";
import { drawnWith, ownChanges } from "../pages/own-changes.ts";
import type { Page } from "../pages/page.ts";
import { formPage, type PageRoute } from "../pages/page-router.ts";
import { toDelete, toSave } from "./effects.ts";

const PATH = "/admin/integrations";

async function showAll(page: Page, created: { secret: string; url: string | null } | null = null): Promise<void> {
  const [webhooks, repositories] = await Promise.all([
    page.call(ops.listWebhooks, {}),
    page.call(ops.listRepositories, {}),
  ]);
  await page.render("admin/integrations/list", {
    webhooks: webhooks.items,
    repositories: repositories.items,
    types: webhookTypes,
    created,
  });
}

const webhookIn = ({ form }: Page) => ({
  name: form.optional("name"),
  url: form.text("url").trim(),
  q: form.text("q"),
  types: form.all("types"),
});

async function askToRemoveRepository(page: Page, id: string): Promise<Question | null> {
  const repository = (await page.call(ops.listRepositories, {})).items.find((each) => each.id === id);
  if (!repository) return null;
  return {
    ...toDelete(page, repository.name),
    action: page.t("action.remove"),
    effects: [page.t("effect.repositoryGoes")],
    final: true,
  };
}

function askToSaveWebhook(page: Page, webhook: Webhook, { url = webhook.url }: Partial<Webhook>): Question {
  const effects = [
    ...(webhook.owner === page.caller.login ? [] : [page.t("effect.webhookTakenOver", { name: webhook.owner })]),
    ...(url === webhook.url ? [] : [page.t("effect.webhookMoves", { url })]),
  ];
  return { ...toSave(page, webhook.name), effects };
}

async function submit(page: Page): Promise<void> {
  const { form } = page;
  if (form.has("remove")) {
    if (!(await confirmed(page, () => askToRemoveRepository(page, form.text("remove"))))) return;
    await page.call(ops.deleteRepository, { id: form.text("remove") });
    return page.redirect(PATH, { done: "deleted" });
  }
  if (form.text("form") === "webhook")
    return showAll(page, { secret: (await page.call(ops.createWebhook, webhookIn(page))).secret, url: null });
  const { secret, url } = await page.call(ops.createRepository, {
    name: form.text("name"),
    account: form.text("account"),
    defaultBranch: form.text("defaultBranch"),
  });
  await showAll(page, { secret, url });
}

async function showWebhook(page: Page): Promise<void> {
  const id = page.param("id");
  const [webhook, { items, next }] = await Promise.all([
    page.call(ops.getWebhook, { id }),
    page.call(ops.listWebhookDeliveries, { id, cursor: page.query("cursor") }),
  ]);
  await page.render("admin/integrations/webhook", {
    webhook,
    deliveries: items,
    next,
    types: webhookTypes,
    carried: drawnWith(page, webhook),
  });
}

async function saveWebhook(page: Page): Promise<void> {
  const [{ form }, id] = [page, page.param("id")];
  const webhook = await page.call(ops.getWebhook, { id });
  if (form.text("action") === "delete") {
    const effects = [page.t("effect.webhookGoes")];
    if (!(await confirmed(page, () => ({ ...toDelete(page, webhook.name), effects, final: true })))) return;
    await page.call(ops.deleteWebhook, { id });
    return page.redirect(PATH, { done: "deleted" });
  }
  if (form.has("delivery")) await page.call(ops.redeliver, { id, delivery: form.text("delivery") });
  else {
    const sent = { ...webhookIn(page), active: form.has("active") };
    const changes = ownChanges(page, sent, webhook);
    if (!(await confirmed(page, () => askToSaveWebhook(page, webhook, changes)))) return;
    await page.call(ops.updateWebhook, { ...changes, id });
  }
  page.redirect(page.request.path, { done: form.has("delivery") ? "redelivering" : "saved" });
}

export const integrationPages: PageRoute[] = [
  ...formPage(PATH, showAll, submit),
  ...formPage(`${PATH}/:id`, showWebhook, saveWebhook),
];
