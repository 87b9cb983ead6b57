import { ops, type Preferences, themes, timeFormats } from "@lacewing/contracts";
import { timesFor } from "@lacewing/templating";
import type { Page } from "../pages/page.ts";
import { formPage, type PageRoute, post } from "../pages/page-router.ts";
import { keepSession } from "../sessions/session-pages.ts";

async function showProfile(page: Page): Promise<void> {
  const profile = await page.call(ops.getProfile, {});
  const names = new Intl.DisplayNames(page.words.language, { type: "language" });
  const example = new Date(Date.now() - 3 * 3_600_000).toISOString();
  await page.render("settings/profile", {
    profile,
    timeZones: [...new Set(["UTC", profile.preferences.timeZone, ...Intl.supportedValuesOf("timeZone")])],
    languages: page.gateway.settings.languages.map((value) => ({ value, text: names.of(value) })),
    timeFormats: timeFormats.map((value) => ({
      value,
      text: timesFor(page.words.language, page.caller.timeZone, value).relative(example),
    })),
    themes,
  });
}

async function saveProfile(page: Page): Promise<void> {
  const { form } = page;
  await page.call(ops.updateProfile, {
    name: form.text("name"),
    timeZone: form.text("timeZone"),
    timeFormat: form.text("timeFormat") as Preferences["timeFormat"],
    language: form.optional("language") ?? null,
    theme: form.text("theme") as Preferences["theme"],
  });
  page.redirect("/settings", { done: "saved" });
}

async function showPassword(page: Page): Promise<void> {
  page.requireSignIn();
  await page.render("settings/password", {});
}

async function changePassword(page: Page): Promise<void> {
  const input = { currentPassword: page.form.text("currentPassword"), password: page.form.text("password") };
  keepSession(page, await page.call(ops.changePassword, input));
  page.redirect("/settings/password", { done: "passwordChanged" });
}

async function showKeys(page: Page, created: string | null = null): Promise<void> {
  const { items } = await page.call(ops.listKeys, { limit: 1_000 });
  page.response.set("Cache-Control", "no-store");
  await page.render("settings/keys", { keys: items, created });
}

async function createKey(page: Page): Promise<void> {
  await showKeys(page, (await page.call(ops.createKey, { name: page.form.text("name") })).key);
}

async function revokeKey(page: Page): Promise<void> {
  await page.call(ops.revokeKey, { id: page.param("id") });
  page.redirect("/settings/keys", { done: "keyRevoked" });
}

export const settingsPages: PageRoute[] = [
  ...formPage("/settings", showProfile, saveProfile),
  ...formPage("/settings/password", showPassword, changePassword),
  ...formPage("/settings/keys", showKeys, createKey),
  post("/settings/keys/:id/revoke", revokeKey, showKeys),
];
