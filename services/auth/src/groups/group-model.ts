import {
  conflict,
  differences,
  events,
  nameKey,
  type PastName,
  type Role,
  roles,
  type SiteRight,
  withPastName,
} from "@lacewing/contracts";
import { type Database, defineModel, newId, type Transaction } from "@lacewing/service";
import type { ClientSession } from "mongoose";

/** Its members are the people whose `groups` hold its id. They get its roles and rights. */
export interface Group {
  _id: string;
  name: string;
  nameKey: string;
  description: string;
  role: Role;
  /** By product id. */
  productRoles: Record<string, Role>;
  rights: SiteRight[];
  componentProducts: string[];
  pastNames?: PastName[];
}

export const Groups = defineModel<Group>("groups", {
  _id: String,
  name: { type: String, required: true },
  nameKey: String,
  description: String,
  role: { type: String, enum: roles },
  productRoles: Object,
  rights: [String],
  componentProducts: [String],
  pastNames: { type: [Object], default: undefined },
});

export function newGroup(name: string): Group {
  const nothingGranted = { role: "guest" as const, productRoles: {}, rights: [], componentProducts: [] };
  return { _id: newId(), name, nameKey: nameKey(name), description: "", ...nothingGranted };
}

export function findGroup(db: Database, name: string, session?: ClientSession): Promise<Group | null> {
  return Groups(db)
    .findOne({ nameKey: nameKey(name) }, null, { session })
    .lean();
}

export async function storeGroup(
  db: Database,
  { session, emit }: Transaction,
  actor: string | null,
  before: Group | null,
  changed: Group,
): Promise<Group> {
  const isRenamed = before !== null && before.nameKey !== nameKey(changed.name);
  const after = { ...(isRenamed ? withPastName(changed, before.name) : changed), nameKey: nameKey(changed.name) };
  const other = await findGroup(db, after.name, session);
  if (other && other._id !== after._id) throw conflict("nameTaken", { field: "name", value: after.name });
  const changes = differences(before ?? {}, after).filter(
    ({ field }) => !["_id", "nameKey", "pastNames"].includes(field),
  );
  if (changes.length === 0) return after;
  await Groups(db).replaceOne({ _id: after._id }, after, { session, upsert: true });
  const action = before ? "changed" : "created";
  emit(events.groupChanged, after._id, { actor, action, id: after._id, name: after.name, changes });
  return after;
}
