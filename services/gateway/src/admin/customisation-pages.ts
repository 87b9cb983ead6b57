import { changeKinds, mailRelations, ops, type PreferenceDefaults, usualMailPreferences } from "@lacewing/contracts";
import { hookSummaries } from "@lacewing/extensions";
import { skinsOf } from "@lacewing/templating";
import type { Page } from "../pages/page.ts";
import { formPage, get, type PageRoute } from "../pages/page-router.ts";
import { preferenceOptions, sentMailChoices, sentPreferences } from "../settings/preference-inputs.ts";
import { requireSection } from "./sections.ts";

async function showDefaults(page: Page): Promise<void> {
  requireSection(page, "preferences");
  const { values, mail, locked } = await page.call(ops.getPreferenceDefaults, {});
  await page.render("admin/preferences", {
    ...{ values, locked, options: preferenceOptions(page, values) },
    ...{ mail: mail ?? usualMailPreferences, relations: mailRelations, kinds: changeKinds },
  });
}

async function saveDefaults(page: Page): Promise<void> {
  const { digestHour = usualMailPreferences.digestHour, ...mail } = sentMailChoices(page.form);
  await page.call(ops.updatePreferenceDefaults, {
    values: sentPreferences(page.form),
    mail: { ...mail, digestHour },
    locked: page.form.all("locked") as PreferenceDefaults["locked"],
  });
  page.redirect("/admin/preferences", { done: "saved" });
}

async function showCustomisation(page: Page): Promise<void> {
  requireSection(page, "customisation");
  const { templates, settings } = page.gateway;
  await page.render("admin/customisation", {
    extensions: page.hooks.installed.map(({ name, hooks }) => ({
      ...{ name, description: hooks.description ?? "" },
      hooks: Object.keys(hookSummaries).filter((hook) => hook in hooks),
    })),
    languages: templates.languages(),
    skins: skinsOf(settings.home).map(({ name }) => name),
  });
}

export const customisationPages: PageRoute[] = [
  ...formPage("/admin/preferences", showDefaults, saveDefaults),
  get("/admin/customisation", showCustomisation),
];
