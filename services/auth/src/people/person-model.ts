import {
  type DirectoryPerson,
  nameKey,
  notFound,
  type PastName,
  type Preferences,
  type Role,
  roles,
} from "@lacewing/contracts";
import { type Database, defineModel, newId } from "@lacewing/service";
import type { ClientSession } from "mongoose";

export interface Person extends Omit<DirectoryPerson, "id" | "masked"> {
  _id: string;
  /** Login and address as `nameKey` writes them. One unique index keeps anyone's login from being another's address. */
  names: string[];
  passwordHash: string | null;
  role: Role;
  administrator: boolean;
  /** By product id. */
  productRoles: Record<string, Role>;
  groups: string[];
  /** Those that they have chosen. */
  preferences: Partial<Preferences>;
  /** How the tracker they were imported from named them, as `nameKey` writes it. */
  foreign?: { login: string; name: string };
  /** Their ids in other systems, each after the name of its handler. */
  ties?: string[];
  /** Set once another system has vouched for them, which makes an account active without a password. */
  signsInOutside?: true;
  /** Set once they have been sent an invitation. Someone who is to sign in through another system never is. */
  wasInvited?: true;
  /** Their earlier logins and addresses. */
  pastNames?: PastName[];
  createdAt: string;
}

export const People = defineModel<Person>("people", {
  _id: String,
  login: { type: String, required: true },
  name: { type: String, required: true },
  email: String,
  names: [String],
  state: { type: String, enum: ["active", "invited", "imported", "disabled"] },
  passwordHash: String,
  role: { type: String, enum: roles },
  administrator: Boolean,
  productRoles: Object,
  groups: [String],
  preferences: Object,
  foreign: Object,
  ties: { type: [String], default: undefined },
  signsInOutside: Boolean,
  wasInvited: Boolean,
  pastNames: { type: [Object], default: undefined },
  createdAt: String,
});

export function namesOf({ login, email }: Pick<Person, "login" | "email">): string[] {
  return [...new Set([login, ...(email ? [email] : [])].map(nameKey))];
}

export function newPerson(given: Pick<Person, "login" | "email" | "state"> & Partial<Person>): Person {
  return {
    _id: newId(),
    names: namesOf(given),
    passwordHash: null,
    role: "customer",
    administrator: false,
    productRoles: {},
    groups: [],
    preferences: {},
    createdAt: new Date().toISOString(),
    ...given,
    name: given.name || given.login,
  };
}

export function findByName(db: Database, loginOrAddress: string, session?: ClientSession): Promise<Person | null> {
  return People(db)
    .findOne({ names: nameKey(loginOrAddress) }, null, { session })
    .lean();
}

export function findById(db: Database, id: string, session?: ClientSession): Promise<Person | null> {
  return People(db).findById(id, null, { session }).lean();
}

export async function getPerson(db: Database, idOrName: string, session?: ClientSession): Promise<Person> {
  const person = (await findById(db, idOrName, session)) ?? (await findByName(db, idOrName, session));
  if (!person) throw notFound("noSuchPerson", { value: idOrName });
  return person;
}
