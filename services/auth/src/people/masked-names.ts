import { type Caller, type PersonNames, seesAddresses } from "@lacewing/contracts";
import type { Person } from "./person-model.ts";

/** The projection that leaves what these functions read. */
export const namingProperties = { login: 1, name: 1, email: 1, ties: 1 } as const;

type Named = Pick<Person, "_id" | keyof typeof namingProperties>;

/** How an address that a provider has not confirmed is written as a login: `sam_example.com`. */
const DOMAIN_AFTER_UNDERSCORE = /^[\p{L}\p{N}-]{1,63}(?:\.[\p{L}\p{N}-]{1,63}){1,8}$/u;

/** The login without its domain, if it is an address. */
function localPartOf({ login, ties }: Named): string | undefined {
  if (login.includes("@")) return login.slice(0, login.indexOf("@"));
  const cut = login.lastIndexOf("_");
  return ties && cut > 0 && DOMAIN_AFTER_UNDERSCORE.test(login.slice(cut + 1)) ? login.slice(0, cut) : undefined;
}

/** `Sam <sam@example.com>` becomes `Sam <sam>`. */
function withoutDomains(name: string): string {
  return name.replace(/(?<=[^\s@])@[\p{L}\p{N}._-]+/gu, "");
}

/**
 * What stands for a person before those who may not see addresses, or nothing if their own names give none away.
 * The end of their id keeps `info@one.example` and `info@two.example` apart.
 */
export function maskOf(person: Named): PersonNames | undefined {
  const localPart = localPartOf(person);
  const login = localPart === undefined ? person.login : `${localPart}-${person._id.slice(-6)}`;
  const name = person.name === person.login ? (localPart ?? person.name) : withoutDomains(person.name);
  return login === person.login && name === person.name ? undefined : { login, name };
}

export function seenBy(caller: Caller, person: Named): PersonNames {
  const mask = seesAddresses(caller) || caller.id === person._id ? undefined : maskOf(person);
  return mask ?? { login: person.login, name: person.name };
}
