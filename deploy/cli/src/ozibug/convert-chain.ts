import { defaultChain } from "@lacewing/service/boot";
import { parse } from "dot-properties";
import { stringify } from "yaml";

type Parameters = Map<string, string>;
type Entry = string | { handler: string; parameters: Record<string, unknown> };
type Remark = (text: string) => void;

interface Declared {
  className: string;
  parameters: Parameters;
}

const PREFIX = "authentication.handler.";
const ldapNames = new Map([
  ["ldap.host", "host"],
  ["ldap.port", "port"],
  ["ldap.bind.dn", "bindDn"],
  ["ldap.bind.passwd", "bindPassword"],
  ["ldap.search.base", "searchBase"],
  ["ldap.search.filter", "searchFilter"],
]);
const isSame = (a: string, b: string): boolean => a.toLowerCase() === b.toLowerCase();

function readDeclared(properties: Map<string, string>, remark: Remark): Declared[] {
  const keys = [...properties.keys()].sort(new Intl.Collator("en", { numeric: true }).compare);
  return keys
    .filter((key) => /^authentication\.handler\.\d+$/.test(key))
    .map((key) => {
      const parameters: Parameters = new Map();
      for (const own of keys.filter((each) => each.startsWith(`${key}.parameter.`))) {
        const [, name, value] = /^([^=]*)=(.*)$/s.exec(properties.get(own) ?? "") ?? [];
        if (name && value !== undefined) parameters.set(name.trim(), value.trim());
        else remark(`${own} is not name=value, and is left out.`);
      }
      return { className: properties.get(key)?.trim() ?? "", parameters };
    });
}

function toLdap(given: Parameters, remark: Remark): Entry | undefined {
  const parameters: Record<string, unknown> = {};
  for (const [name, value] of given) {
    const own = ldapNames.get(name);
    if (!own) remark(`The LDAP parameter ${name} has no counterpart, and is left out.`);
    else if (value) parameters[own] = own === "port" && /^\d+$/.test(value) ? Number(value) : value;
  }
  const [, scheme, host, port] = /^(?:(ldaps?):\/\/)?([^:/]+)(?::(\d+))?\/?$/.exec(given.get("ldap.host") ?? "") ?? [];
  if (host) Object.assign(parameters, { host }, port && { port: Number(port) });
  if (scheme === "ldaps" || parameters.port === 636) parameters.tls = true;
  if (!parameters.host || !parameters.searchBase) {
    remark("The LDAP handler lacks ldap.host or ldap.search.base, and is left out.");
    return undefined;
  }
  if (parameters.bindPassword) remark("The output holds the directory's password: keep the file private.");
  remark("Someone whom the directory knows still needs an account here, unless you add createAccounts: true.");
  return { handler: "LDAP", parameters };
}

function toIp(given: Parameters, remark: Remark): Entry {
  if (given.size === 0) remark('The IP handler names nobody yet. Give it users, such as "10.0.0.7": sam.');
  return { handler: "IP", parameters: { users: Object.fromEntries(given) } };
}

const counterparts = { LDAP: toLdap, IP: toIp };
const nameOf = ({ className }: Declared): string =>
  className.replace(/^.*\./, "").replace(/(Authentication)?Handler$/, "");

function counterpartOf({ className }: Declared): keyof typeof counterparts | undefined {
  if (className.endsWith("LDAPAuthenticationHandler")) return "LDAP";
  return className.endsWith("IPAuthenticationHandler") ? "IP" : undefined;
}

/** A `lacewing.yaml` with the sign-in chain of an `ozibug.properties`. `remark` hears of all that does not carry over. */
export function convertChain(text: string, remark: Remark): string {
  const properties = new Map(Object.entries(parse(text)).map(([key, value]) => [key, String(value)]));
  const declared = readDeclared(properties, remark);
  const listed =
    properties
      .get(`${PREFIX}chain`)
      ?.split(/[\s,]+/)
      .filter(Boolean) ?? [];
  const names = (listed.length > 0 ? listed : defaultChain).filter((name) => !isSame(name, "Final"));

  const chain = names.flatMap((name): Entry[] => {
    const builtIn = defaultChain.find((each) => isSame(each, name));
    if (builtIn) return [builtIn];
    const found = declared.filter((each) => isSame(counterpartOf(each) ?? nameOf(each), name));
    if (found.length === 0) remark(`The chain names ${name}, which has no counterpart, and is left out.`);
    return found.flatMap((each) => {
      const kind = counterpartOf(each);
      return (kind && counterparts[kind](each.parameters, remark)) ?? [];
    });
  });
  for (const each of declared) {
    const kind = counterpartOf(each);
    if (!kind) remark(`The class ${each.className} has no counterpart. docs/sign-in.md shows how to write one.`);
    else if (!names.some((name) => isSame(name, kind)))
      remark(`${each.className} is not in the chain, and is left out.`);
  }
  if (chain.length === 0) remark("Nothing of the chain carries over, so this is the default one.");
  const others = [...properties.keys()].filter((key) => !key.startsWith(PREFIX));
  if (others.length > 0) remark(`Only the sign-in chain is converted. Not converted: ${others.join(", ")}.`);
  return stringify({ signInChain: chain.length > 0 ? chain : defaultChain }, { lineWidth: 0 });
}
