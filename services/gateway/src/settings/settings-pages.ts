import { ops, type Preferences, themes, timeFormats } from "@lacewing/contracts";
import { timesFor } from "@lacewing/templating";
import type { Page } from "../pages/page.ts";
import { formPage, type PageRoute } from "../pages/page-router.ts";
import { keepSession } from "../sessions/session-cookie.ts";
import { keyPages } from "./key-pages.ts";
import { ownSessionPages } from "./own-session-pages.ts";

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
