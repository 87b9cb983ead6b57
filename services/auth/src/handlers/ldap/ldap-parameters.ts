import { Filter, FilterParser } from "ldapts";
import { z } from "zod";

/** Puts each value, escaped, where the filter has its place in braces. */
export function fillFilter(filter: string, values: Record<string, string>): string {
  return filter.replace(/\{(0|dn)\}/g, (whole, place: string) => Filter.escape(values[place] ?? whole));
}

function isFilter(filter: string): boolean {
  try {
    FilterParser.parseString(fillFilter(filter, { 0: "x", dn: "x" }));
    return /\{(0|dn)\}/.test(filter);
  } catch {
    return false;
  }
}

const text = z.string().min(1);

export const ldapParameters = z
  .strictObject({
    host: z.string().regex(/^[\w.:-]+$/, { error: "must be a host name or an address" }),
    port: z.coerce.number().int().min(1).max(65535).optional(),
    tls: z.union([z.boolean(), z.literal("starttls")], { error: "must be true, false or starttls" }).default(false),
    /** Relative to the site's folder. */
    caFile: text.optional(),
    bindDn: text.optional(),
    bindPassword: text.optional(),
    searchBase: text,
    searchFilter: text
      .refine((filter) => isFilter(filter) && filter.includes("{0}"), { error: "must be a filter with {0} in it" })
      .default("(&(uid={0})(objectclass=inetorgperson))"),
    loginAttribute: text.optional(),
    nameAttribute: text.default("cn"),
    emailAttribute: text.default("mail"),
    groupBase: text.optional(),
    groupFilter: text.refine(isFilter, { error: "must be a filter with {dn} or {0} in it" }).optional(),
  })
  .refine(({ bindDn, bindPassword }) => Boolean(bindDn) === Boolean(bindPassword), {
    path: ["bindPassword"],
    error: "and bindDn go together",
  });
export type LdapParameters = z.output<typeof ldapParameters>;
