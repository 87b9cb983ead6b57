import { type PreferenceChoices, type Preferences, preferenceNames, themes, timeFormats } from "@lacewing/contracts";
import { skinsOf, timesFor } from "@lacewing/templating";
import type { Form } from "../pages/form.ts";
import type { Page } from "../pages/page.ts";
import { timeZonesToOffer } from "./time-zones.ts";

/** What `settings/preferences` offers for each preference, by its name. */
export function preferenceOptions(
  page: Page,
  held: Partial<Preferences>,
  defaults: Partial<Preferences> = held,
): Record<string, { value: string; text: string }[]> {
  const { words, gateway, caller } = page;
  const example = new Date(Date.now() - 3 * 3_600_000).toISOString();
  const named = (values: readonly string[], textOf: (value: string) => string) =>
    values.map((value) => ({ value, text: textOf(value) }));
  return {
    timeZone: named(timeZonesToOffer([held.timeZone ?? "UTC", defaults.timeZone ?? "UTC"]), String),
    timeFormat: timeFormats.map((value) => ({
      value,
      text: timesFor(words.language, caller.timeZone, value).relative(example),
    })),
    // Each in its own words, for someone who cannot read the page.
    language: named(
      gateway.templates.languages(),
      (value) => new Intl.DisplayNames(value, { type: "language" }).of(value) ?? value,
    ),
    theme: named(themes, (value) => page.t(`theme.${value}`)),
    skin: named(
      skinsOf(gateway.settings.home).map(({ name }) => name),
      (name) => (words.has(`skin.${name}`) ? page.t(`skin.${name}`) : name),
    ),
  };
}

/** As `sentPreferences` reads them from a form that nobody has touched. */
export function heldPreferences(held: Partial<Preferences>): PreferenceChoices {
  return Object.fromEntries(preferenceNames.map((name) => [name, held[name] ?? null]));
}

/** An empty input goes back to the default. A locked one is not sent. */
export function sentPreferences(form: Form): PreferenceChoices {
  return Object.fromEntries(
    preferenceNames.filter((name) => form.has(name)).map((name) => [name, form.optional(name) ?? null]),
  );
}
