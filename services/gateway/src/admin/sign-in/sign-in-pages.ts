import { logLevels, ops } from "@lacewing/contracts";
import { confirmed } from "../../pages/confirm.ts";
import { drawnWith, ownChanges } from "../../pages/own-changes.ts";
import type { Page } from "../../pages/page.ts";
import { formPage, type PageRoute, post } from "../../pages/page-router.ts";

async function showChain(page: Page): Promise<void> {
  const [chain, { providers }] = await Promise.all([page.call(ops.getSignInChain, {}), page.gateway.identify.ways()]);
  const held = Object.fromEntries(chain.loggers.map(({ name, level, changed }) => [name, changed ? level : ""]));
  await page.render("admin/sign-in/chain", {
    ...chain,
    handlers: chain.handlers.map(({ descriptionMessage: message, ...handler }) => ({
      ...handler,
      description: message ? page.t(message.key, message.values) : handler.description,
    })),
    levels: logLevels,
    hasProviders: providers.length > 0,
    carried: drawnWith(page, held, ""),
  });
}

async function saveLevels(page: Page): Promise<void> {
  const { form } = page;
  const { loggers } = await page.call(ops.getSignInChain, {});
  const sent = Object.fromEntries(
    loggers.filter(({ name }) => form.has(name)).map(({ name }) => [name, form.text(name)]),
  );
  for (const [name, chosen] of Object.entries(ownChanges(page, sent, undefined))) {
    await page.call(ops.setLogLevel, { name, level: logLevels.find((level) => level === chosen) ?? null });
  }
  page.redirect("/admin/sign-in", { done: "saved" });
}

async function untie(page: Page): Promise<void> {
  const user = page.form.text("user").trim();
  const question = () => ({
    title: page.t("chain.untieQuestion", { login: user }),
    effects: [page.t("chain.untieEffect")],
    action: page.t("chain.untie"),
  });
  if (!(await confirmed(page, question))) return;
  await page.call(ops.untieUser, { user });
  page.redirect("/admin/sign-in", { done: "untied" });
}

export const signInPages: PageRoute[] = [
  ...formPage("/admin/sign-in", showChain, saveLevels),
  post("/admin/sign-in/untie", untie, showChain),
];
