import type { MailPreferences } from "@lacewing/contracts";
import { differences, events, ops } from "@lacewing/contracts";
import type { Handler, Runtime } from "@lacewing/service";
import { cached, defineModel, handle, idOf } from "@lacewing/service";
import type { Needs, Sources } from "../needs.ts";
import { Deliveries, DIGEST } from "../queue/delivery-model.ts";
import { nextDigestTime, usualPreferences } from "./wanted.ts";

/** By person. Whoever has none has the usual ones. */
const Chosen = defineModel<{ _id: string; preferences: MailPreferences }>("preferences", {
  _id: String,
  preferences: Object,
});

export function cachedPreferences({ db, bus }: Runtime): Sources["preferencesOf"] {
  return cached(bus, [events.mailPreferencesChanged], async () => {
    const all = new Map((await Chosen(db).find().lean()).map(({ _id, preferences }) => [_id, preferences]));
    return (person: string) => all.get(person) ?? usualPreferences;
  });
}

export const preferenceHandlers: Handler<Needs>[] = [
  handle(ops.getMailPreferences, async ({ db }, caller) => {
    const chosen = await Chosen(db).findById(idOf(caller)).lean();
    return chosen?.preferences ?? { ...usualPreferences, timeZone: caller.timeZone };
  }),

  handle(ops.updateMailPreferences, async ({ db, transact, wakeSender }, caller, given) => {
    const id = idOf(caller);
    const preferences = await transact(async ({ session, emit }) => {
      const before = (await Chosen(db).findById(id, null, { session }).lean())?.preferences ?? usualPreferences;
      const after = { ...before, ...given, wanted: { ...before.wanted, ...given.wanted }, timeZone: caller.timeZone };
      const changes = differences(before, after);
      if (changes.length === 0) return after;
      await Chosen(db).updateOne({ _id: id }, { preferences: after }, { session, upsert: true });
      emit(events.mailPreferencesChanged, id, { actor: id, action: "changed", id, name: caller.login, changes });
      return after;
    });
    const dueAt = preferences.digest ? nextDigestTime(preferences) : new Date();
    await Deliveries(db).updateOne({ batch: DIGEST, person: id, open: true }, { dueAt });
    wakeSender();
    return preferences;
  }),
];
