import { readFileSync } from "node:fs";
import { isIPv6 } from "node:net";
import { resolve } from "node:path";
import { nameKey, unauthenticated } from "@lacewing/contracts";
import type { Logger, Runtime } from "@lacewing/service";
import { Client, type Entry, InvalidCredentialsError } from "ldapts";
import { parseParameters } from "../../chain/parameters.ts";
import type { Outsider, SignInHandler } from "../../chain/sign-in-handler.ts";
import { fillFilter, type LdapParameters, ldapParameters } from "./ldap-parameters.ts";

/** A directory answers with its own spelling of an attribute's name. */
function valuesOf(entry: Entry, attribute: string): string[] {
  const found = Object.entries(entry).find(([name]) => name.toLowerCase() === attribute.toLowerCase());
  return [found?.[1] ?? []].flat().map(String);
}

const firstValueOf = (dn: string): string => /^[^=]+=((?:\\.|[^,+\\])*)/.exec(dn)?.[1] ?? dn;

/** Of several, always the same one, whichever was typed. */
function loginOf(entry: Entry, attribute: string): string {
  const logins = valuesOf(entry, attribute).sort();
  const login = logins.find((each) => nameKey(each) === nameKey(firstValueOf(entry.dn))) ?? logins[0];
  if (!login) throw new Error(`${entry.dn} has no ${attribute}. Set loginAttribute`);
  return login.trim();
}

async function groupsOf(client: Client, parameters: LdapParameters, entry: Entry, login: string): Promise<string[]> {
  const { groupFilter, groupBase = parameters.searchBase } = parameters;
  if (!groupFilter) return valuesOf(entry, "memberOf");
  const filter = fillFilter(groupFilter, { 0: login, dn: entry.dn });
  const { searchEntries } = await client.search(groupBase, { filter, attributes: ["1.1"], paged: true });
  return searchEntries.map(({ dn }) => dn);
}

async function lookUp(
  client: Client,
  parameters: LdapParameters,
  typed: { login: string; password: string },
  log: Logger,
): Promise<Outsider | undefined> {
  const { bindDn, bindPassword, searchBase, searchFilter, nameAttribute, emailAttribute } = parameters;
  const loginAttribute = parameters.loginAttribute ?? /(?<![\w-])([\w-]+)=\{0\}/.exec(searchFilter)?.[1] ?? "uid";
  if (bindDn) await client.bind(bindDn, bindPassword);
  const { searchEntries } = await client.search(searchBase, {
    filter: fillFilter(searchFilter, { 0: typed.login.trim() }),
    attributes: [loginAttribute, nameAttribute, emailAttribute, "memberOf"],
    sizeLimit: 2,
  });
  const [entry, another] = searchEntries;
  if (another) log.warn({ entries: [entry?.dn, another.dn] }, "The filter finds more than one entry, so none counts");
  if (!entry || another) return undefined;

  const user = loginOf(entry, loginAttribute);
  // Before the user's own bind, since they may not be allowed to read groups.
  const groups = await groupsOf(client, parameters, entry, user);
  try {
    await client.bind(entry.dn, typed.password);
  } catch (error) {
    if (error instanceof InvalidCredentialsError) return undefined;
    throw error;
  }
  const [[name], [email]] = [valuesOf(entry, nameAttribute), valuesOf(entry, emailAttribute)];
  return { user, name, email, groups: groups.flatMap((dn) => [dn, firstValueOf(dn)]) };
}

export function ldapHandler(given: unknown, { settings }: Runtime): SignInHandler {
  const parameters = parseParameters(ldapParameters, given);
  const { host, tls, caFile, port = tls === true ? 636 : 389 } = parameters;
  const url = `${tls === true ? "ldaps" : "ldap"}://${isIPv6(host) ? `[${host}]` : host}:${port}`;
  const server = tls === "starttls" ? `${url} (StartTLS)` : url;
  const tlsOptions = { host, ca: caFile && readFileSync(resolve(settings.home, caFile)) };
  const timeout = settings.signInTimeoutSeconds * 1_000;
  const failure = unauthenticated("signInFailed");

  return {
    name: "LDAP",
    description: `A login and password from ${server}, under ${parameters.searchBase}`,
    descriptionMessage: { key: "chain.handler.LDAP", values: { server, base: parameters.searchBase } },
    reads: ["credentials"],
    async authenticate({ credentials, log }) {
      // A directory takes an empty password for an anonymous bind, and says yes.
      if (!credentials?.password || !credentials.login.trim()) return { failure };
      // A connection for each attempt: none can go stale, and none stays bound as someone.
      const client = new Client({ url, timeout, connectTimeout: timeout, ...(tls === true && { tlsOptions }) });
      try {
        if (tls === "starttls") await client.startTLS({ ...tlsOptions });
        return (await lookUp(client, parameters, credentials, log)) ?? { failure };
      } finally {
        void client.unbind().catch(() => {});
      }
    },
  };
}
