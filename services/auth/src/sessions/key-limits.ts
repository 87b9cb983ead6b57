// An API key can be revoked, and can expire. So it must not make a way into the site that goes on working without it.
import { type Caller, refused } from "@lacewing/contracts";
import type { Database } from "@lacewing/service";
import type { Standing } from "../groups/standing.ts";
import type { Person } from "../people/person-model.ts";
import { type Credential, Credentials } from "./credentials.ts";

export function findKey(db: Database, credential: string | undefined): Promise<Credential | null> {
  return Credentials(db)
    .findOne({ _id: credential ?? "", kind: "key" })
    .lean();
}

/** Someone who has this can set others' passwords, and so get back all that the key had. */
const managesAccounts = ({ administrator, rights }: Standing): boolean => administrator || rights.includes("people");

/** A password, an address to which one is mailed, and the login by which another system names someone. */
function changesWayIn(before: Person, after: Person): boolean {
  return before.passwordHash !== after.passwordHash || before.email !== after.email || before.login !== after.login;
}

/** Refuses a key that expires to give this standing, or a way into an account that has it. */
export async function checkKeyMayGrant(
  db: Database,
  credential: string | undefined,
  standing: Standing,
): Promise<void> {
  if (managesAccounts(standing) && (await findKey(db, credential))?.expiresAt) throw refused("keyWouldOutliveItself");
}

interface Account {
  person: Person;
  standing: Standing;
}

export async function checkKeyMayEdit(
  db: Database,
  caller: Caller,
  credential: string | undefined,
  before: Account,
  after: Account,
): Promise<void> {
  const opens = changesWayIn(before.person, after.person);
  if (opens && before.person._id === caller.id && (await findKey(db, credential))) throw refused("keyCannotEditOwner");
  const isPromoted = after.standing.administrator && !before.standing.administrator;
  const isEnabled = before.person.state === "disabled" && after.person.state !== "disabled";
  if (opens || isPromoted || isEnabled) await checkKeyMayGrant(db, credential, after.standing);
}
