import { changeKinds, mailRelations, ops } from "@lacewing/contracts";
import type { Page } from "../pages/page.ts";
import type { PageRoute } from "../pages/page-router.ts";
import { formPage } from "../pages/page-router.ts";
import { sentMailChoices } from "../settings/preference-inputs.ts";

async function showPreferences(page: Page): Promise<void> {
  const preferences = await page.call(ops.getMailPreferences, {});
  await page.render("settings/mail", {
    preferences,
    relations: mailRelations,
    kinds: changeKinds,
    timeZone: page.caller.timeZone,
  });
}

async function savePreferences(page: Page): Promise<void> {
  await page.call(ops.updateMailPreferences, sentMailChoices(page.form));
  page.redirect("/settings/mail", { done: "saved" });
}

export const mailPreferencePages: PageRoute[] = formPage("/settings/mail", showPreferences, savePreferences);
