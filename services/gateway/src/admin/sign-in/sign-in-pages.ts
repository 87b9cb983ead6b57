import { logLevels, ops } from "@lacewing/contracts";
import type { Page } from "../../pages/page.ts";
import { formPage, type PageRoute, post } from "../../pages/page-router.ts";

async function showChain(page: Page): Promise<void> {
  const [chain, { providers }] = await Promise.all([page.call(ops.getSignInChain, {}), page.gateway.identify.ways()]);
  await page.render("admin/sign-in/chain", { ...chain, levels: logLevels, hasProviders: providers.length > 0 });
}

async function saveLevels(page: Page): Promise<void> {
  const { form } = page;
  const { loggers } = await page.call(ops.getSignInChain, {});
  for (const { name } of loggers.filter((logger) => form.has(logger.name))) {
    await page.call(ops.setLogLevel, { name, level: logLevels.find((level) => level === form.text(name)) ?? null });
  }
  page.redirect("/admin/sign-in", { done: "saved" });
}

async function untie(page: Page): Promise<void> {
  await page.call(ops.untieUser, { user: page.form.text("user").trim() });
  page.redirect("/admin/sign-in", { done: "untied" });
}

export const signInPages: PageRoute[] = [
  ...formPage("/admin/sign-in", showChain, saveLevels),
  post("/admin/sign-in/untie", untie, showChain),
];
