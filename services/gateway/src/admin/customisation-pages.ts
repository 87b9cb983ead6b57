import { changeKinds, mailRelations, ops, type PreferenceDefaults, usualMailPreferences } from "@lacewing/contracts";
import { hookSummaries } from "@lacewing/extensions";
import { skinsOf } from "@lacewing/templating";
import { drawnWith, ownChanges } from "../pages/own-changes.ts";
import type { Page } from "../pages/page.ts";
import { formPage, get, type PageRoute } from "../pages/page-router.ts";
import { changedMailChoices, mailInputsOf, shownMailChoices } from "../settings/mail-choices.ts";
import { heldPreferences, preferenceOptions, sentPreferences } from "../settings/preference-inputs.ts";
import { requireSection } from "./sections.ts";

async function showDefaults(page: Page): Promise<void> {
  requireSection(page, "preferences");
  const { values, mail, locked } = await page.call(ops.getPreferenceDefaults, {});
  const heldMail = mail ?? usualMailPreferences;
  await page.render("admin/preferences", {
    values,
    locked: page.problem ? page.form.all("locked") : locked,
    options: preferenceOptions(page, values),
    mail: shownMailChoices(page, heldMail),
    relations: mailRelations,
    kinds: changeKinds,
    carried: drawnWith(page, { ...heldPreferences(values), ...mailInputsOf(heldMail), locked }),
  });
}

async function saveDefaults(page: Page): Promise<void> {
  const { form } = page;
  const held = await page.call(ops.getPreferenceDefaults, {});
  await page.call(ops.updatePreferenceDefaults, {
    values: ownChanges(page, sentPreferences(form), held.values),
    // The first saving makes the choices that the page showed the site's own.
    mail: changedMailChoices(page, held.mail ?? usualMailPreferences) ?? (held.mail ? undefined : usualMailPreferences),
    ...ownChanges(page, { locked: form.all("locked") as PreferenceDefaults["locked"] }, held),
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
