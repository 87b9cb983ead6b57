import {
  differences,
  events,
  invalid,
  isTimeZone,
  ops,
  type PreferenceChoices,
  type PreferenceDefaults,
  type Preferences,
} from "@lacewing/contracts";
import { type Database, defineModel, type Handler, handle } from "@lacewing/service";
import { STANDARD_SKIN, skinsOf } from "@lacewing/templating";
import type { ClientSession } from "mongoose";
import type { Needs } from "../needs.ts";
import type { Person } from "./person-model.ts";
import { withZoneSpelt } from "./time-zone-spelling.ts";

const shippedPreferences: Preferences = {
  timeZone: "UTC",
  timeFormat: "relative",
  language: null,
  theme: "system",
  skin: STANDARD_SKIN,
};

const Defaults = defineModel<PreferenceDefaults & { _id: "site" }>(
  "preferenceDefaults",
  { _id: String },
  { strict: false },
);

export async function loadPreferenceDefaults(db: Database, session?: ClientSession): Promise<PreferenceDefaults> {
  const stored = await Defaults(db).findById("site", null, { session }).lean();
  return {
    values: withZoneSpelt({ ...shippedPreferences, ...stored?.values }),
    mail: stored?.mail ?? null,
    locked: stored?.locked ?? [],
  };
}

/** A person's own choices, over the site's defaults and under its locks. */
export function preferencesUnder(
  { values, locked }: PreferenceDefaults,
  person: Pick<Person, "preferences">,
): Preferences {
  const own = Object.entries(person.preferences).filter(
    ([name, value]) => value !== null && !locked.some((each) => each === name),
  );
  return withZoneSpelt({ ...values, ...Object.fromEntries(own) });
}

export async function preferencesOf(needs: Needs, person: Person): Promise<Preferences> {
  return preferencesUnder(await needs.preferenceDefaults(), person);
}

/** `held` with these choices in it, and without those that they set to null. */
export function withChoices(
  { templates, settings }: Needs,
  held: Partial<Preferences>,
  given: PreferenceChoices,
): Partial<Preferences> {
  if (typeof given.timeZone === "string" && !isTimeZone(given.timeZone)) {
    throw invalid("noSuchTimeZone", { field: "timeZone", value: given.timeZone });
  }
  const offered = { language: templates.languages(), skin: skinsOf(settings.home).map(({ name }) => name) };
  for (const field of ["language", "skin"] as const) {
    const value = given[field];
    if (typeof value === "string" && !offered[field].includes(value))
      throw invalid("notOneOf", { field, values: offered[field].join(", ") });
  }
  return Object.fromEntries(Object.entries({ ...held, ...withZoneSpelt(given) }).filter(([, value]) => value !== null));
}

export const preferenceDefaultHandlers: Handler<Needs>[] = [
  handle(ops.getPreferenceDefaults, (needs) => needs.preferenceDefaults()),

  handle(ops.updatePreferenceDefaults, (needs, caller, { values = {}, ...given }) =>
    needs.transact(async ({ session, emit }) => {
      const before = await loadPreferenceDefaults(needs.db, session);
      const after = {
        ...before,
        ...given,
        values: { ...shippedPreferences, ...withChoices(needs, before.values, values) },
      };
      const flat = ({ values: own, ...rest }: PreferenceDefaults): object => ({ ...own, ...rest });
      const changes = differences(flat(before), flat(after));
      if (changes.length === 0) return after;
      await Defaults(needs.db).updateOne({ _id: "site" }, after, { session, upsert: true });
      emit(events.preferenceDefaultsChanged, "site", {
        actor: caller.id,
        action: "changed",
        id: "site",
        name: "",
        changes,
      });
      return after;
    }),
  ),
];
