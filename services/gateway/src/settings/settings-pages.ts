import { ops } from "@lacewing/contracts";
import { drawnWith, ownChanges } from "../pages/own-changes.ts";
import type { Page } from "../pages/page.ts";
import { formPage, type PageRoute } from "../pages/page-router.ts";
import { keepSession } from "../sessions/session-cookie.ts";
import { keyPages } from "./key-pages.ts";
import { ownSessionPages } from "./own-session-pages.ts";
import { heldPreferences, preferenceOptions, sentPreferences } from "./preference-inputs.ts";

async function showProfile(page: Page): Promise<void> {
  const [profile, { values }] = await Promise.all([page.call(ops.getProfile, {}), page.gateway.preferenceDefaults()]);
  await page.render("settings/profile", {
    profile,
    defaults: values,
    options: preferenceOptions(page, profile.chosen, values),
    carried: drawnWith(page, { name: profile.name, ...heldPreferences(profile.chosen) }),
  });
}

async function saveProfile(page: Page): Promise<void> {
  const sent = { name: page.form.text("name"), ...sentPreferences(page.form) };
  await page.call(ops.updateProfile, ownChanges(page, sent, undefined));
  page.redirect("/settings", { done: "saved" });
}

async function showPassword(page: Page): Promise<void> {
  const { hasPassword } = await page.call(ops.getProfile, {});
  await page.render("settings/password", { hasPassword });
}

async function changePassword(page: Page): Promise<void> {
  const input = { currentPassword: page.form.text("currentPassword"), password: page.form.text("password") };
  keepSession(page, await page.call(ops.changePassword, input));
  page.redirect("/settings/password", { done: "passwordChanged" });
}

export const settingsPages: PageRoute[] = [
  ...formPage("/settings", showProfile, saveProfile),
  ...formPage("/settings/password", showPassword, changePassword),
  ...keyPages,
  ...ownSessionPages,
];
