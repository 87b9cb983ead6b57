import type { MailPreferences } from "@lacewing/contracts";
import { differences, events, ops, refused, usualMailPreferences } from "@lacewing/contracts";
import type { Handler, Runtime } from "@lacewing/service";
import { type Bus, cached, defineModel, handle, idOf } from "@lacewing/service";
import type { Needs, Sources } from "../needs.ts";
import { Deliveries, DIGEST } from "../queue/delivery-model.ts";
import { nextDigestTime } from "./wanted.ts";

/** By person. Whoever has none has the usual ones. The `timeZone` in them counts for nothing: the directory has it. */
const Chosen = defineModel<{ _id: string; preferences: MailPreferences }>("preferences", {
  _id: String,
  preferences: Object,
});

async function siteDefaults({ client }: Bus): Promise<{ usual: MailPreferences; locked: boolean }> {
  const { mail, values, locked } = await client.call(ops.getPreferenceDefaults, {});
  return { usual: { ...usualMailPreferences, ...mail, timeZone: values.timeZone }, locked: locked.includes("mail") };
}

export function cachedPreferences({ db, bus }: Runtime): Sources["preferencesOf"] {
  return cached(bus, [events.mailPreferencesChanged, events.preferenceDefaultsChanged], async () => {
    const { usual, locked } = await siteDefaults(bus);
    const all = new Map(
      (locked ? [] : await Chosen(db).find().lean()).map(({ _id, preferences }) => [_id, preferences]),
    );
    return (person: string) => all.get(person) ?? usual;
  });
}

export const preferenceHandlers: Handler<Needs>[] = [
  handle(ops.getMailPreferences, async ({ db, bus }, caller) => {
    const [{ usual, locked }, chosen] = await Promise.all([
      siteDefaults(bus),
      Chosen(db).findById(idOf(caller)).lean(),
    ]);
    const inForce = locked ? { ...usual, locked } : (chosen?.preferences ?? usual);
    return { ...inForce, timeZone: caller.timeZone };
  }),

  handle(ops.updateMailPreferences, async ({ db, bus, transact, wakeSender }, caller, given) => {
    const id = idOf(caller);
    const { usual, locked } = await siteDefaults(bus);
    if (locked) throw refused("preferenceLocked", { field: "mail" });
    const preferences = await transact(async ({ session, emit }) => {
      const held = (await Chosen(db).findById(id, null, { session }).lean())?.preferences ?? usual;
      const before = { ...held, timeZone: caller.timeZone };
      const after = { ...before, ...given, wanted: { ...before.wanted, ...given.wanted } };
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
