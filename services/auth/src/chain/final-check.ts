import { email as emailForm, isProblem, limits, nameKey, unauthenticated } from "@lacewing/contracts";
import type { Database, Transaction } from "@lacewing/service";
import type { ClientSession } from "mongoose";
import type { Needs } from "../needs.ts";
import { freeLogin } from "../people/free-login.ts";
import { findById, findByName, newPerson, People, type Person } from "../people/person-model.ts";
import { storePerson } from "../people/store-person.ts";
import { groupsAfter, type MappedGroups, mappedGroups } from "./group-mapping.ts";
import type { Step } from "./load-chain.ts";
import type { Insider, Outsider } from "./sign-in-handler.ts";

export const tieOf = (handler: string, subject: string): string => `${handler} ${subject}`;

const hasAddress = (person: Person | null, address = ""): person is Person =>
  Boolean(person?.email) && nameKey(person?.email ?? "") === nameKey(address);

async function findAccount(db: Database, step: Step, who: Outsider, session?: ClientSession): Promise<Person | null> {
  if (!who.subject) return findByName(db, who.user, session);
  const tied = await People(db)
    .findOne({ ties: tieOf(step.name, who.subject) }, null, { session })
    .lean();
  if (tied) return tied;
  const addressee = who.email ? await findByName(db, who.email, session) : null;
  const named = who.trustUser ? await findByName(db, who.user, session) : null;
  const found = hasAddress(addressee, who.email) ? addressee : named;
  if (found?.ties?.some((tie) => tie.startsWith(tieOf(step.name, "")))) {
    throw unauthenticated("tiedToAnother", { user: who.user, handler: step.name });
  }
  return found;
}

async function newAccount(db: Database, transaction: Transaction, step: Step, who: Outsider): Promise<Person> {
  const address = emailForm.safeParse(who.email).data;
  const email = address && !(await findByName(db, address, transaction.session)) ? address : null;
  // A name that its bearer chose must not pass for an address that nobody confirmed.
  const wanted = who.subject && nameKey(who.user) !== nameKey(email ?? "") ? who.user.replaceAll("@", "_") : who.user;
  const login = await freeLogin(db, transaction, wanted);
  // Without a subject, the login is all by which the next sign-in finds the account.
  if (!who.subject && login !== who.user) throw unauthenticated("unusableLogin", { user: who.user });
  const name = who.name?.replace(/[\s\p{Cc}]+/gu, " ").trim();
  return newPerson({ login, email, name: name?.slice(0, limits.name), state: "active", role: step.entry.role });
}

function checkMayEnter(person: Person | null, step: Step, who: Outsider): void {
  if (person?.state === "disabled") throw unauthenticated("accountDisabled", { user: person.login });
  const { createAccounts } = step.entry;
  // An import's people are no accounts yet, and another tracker's `sam` need not be this one.
  const unclaimed = person?.state === "imported" && !(createAccounts && hasAddress(person, who.email));
  if (unclaimed || (!person && !createAccounts)) throw unauthenticated("noAccountHere", { user: who.user });
}

function signedInAs(person: Person, step: Step, { subject }: Outsider, mapped: MappedGroups): Person {
  const ties = subject ? { ties: [...new Set([...(person.ties ?? []), tieOf(step.name, subject)])] } : {};
  return { ...person, ...ties, state: "active", signsInOutside: true, groups: groupsAfter(person.groups, mapped) };
}

async function admitOutsider({ db, transact, queue }: Needs, step: Step, who: Outsider): Promise<Person> {
  const [known, mapped] = await Promise.all([findAccount(db, step, who), mappedGroups(db, step, who.groups)]);
  checkMayEnter(known, step, who);
  if (known && JSON.stringify(known) === JSON.stringify(signedInAs(known, step, who, mapped))) return known;

  return queue(`admit ${nameKey(who.user)}`, () =>
    transact(async (transaction) => {
      const before = await findAccount(db, step, who, transaction.session);
      checkMayEnter(before, step, who);
      const person = before ?? (await newAccount(db, transaction, step, who));
      return storePerson(db, transaction, null, before, signedInAs(person, step, who, mapped));
    }),
  ).catch((error: unknown) => {
    throw isProblem(error, 409) ? unauthenticated("unusableLogin", { user: who.user }) : error;
  });
}

/** The account of someone whom a handler has named, created or brought up to date as that handler's settings say. */
export async function admit(needs: Needs, step: Step, who: Insider | Outsider): Promise<Person> {
  if ("user" in who) return admitOutsider(needs, step, who);
  const person = await findById(needs.db, who.person);
  if (person?.state !== "active") throw unauthenticated("badCredentials");
  return person;
}
