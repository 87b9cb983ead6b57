import { changeKinds, mailRelations, ops } from "@lacewing/contracts";
import { drawnWith } from "../pages/own-changes.ts";
import type { Page } from "../pages/page.ts";
import type { PageRoute } from "../pages/page-router.ts";
import { formPage } from "../pages/page-router.ts";
import { changedMailChoices, mailInputsOf, shownMailChoices } from "../settings/mail-choices.ts";

async function showPreferences(page: Page): Promise<void> {
  const preferences = await page.call(ops.getMailPreferences, {});
  await page.render("settings/mail", {
    preferences: { ...preferences, ...shownMailChoices(page, preferences) },
    carried: drawnWith(page, mailInputsOf(preferences)),
    relations: mailRelations,
    kinds: changeKinds,
    timeZone: page.caller.timeZone,
    hasAddress: page.caller.email !== null,
  });
}

async function savePreferences(page: Page): Promise<void> {
  const choices = changedMailChoices(page, await page.call(ops.getMailPreferences, {}));
  await page.call(ops.updateMailPreferences, choices ?? {});
  page.redirect("/settings/mail", { done: "saved" });
}

export const mailPreferencePages: PageRoute[] = formPage("/settings/mail", showPreferences, savePreferences);
