import { logLevels, roles } from "@lacewing/contracts";
import { z } from "zod";
import { parseYaml } from "./parse-yaml.ts";

/** A variable holds a list or a map as it would stand on one line of `lacewing.yaml`, with or without the brackets. */
export function fromVariable(open: string, close: string): (value: unknown) => unknown {
  return (value) => {
    if (typeof value !== "string") return value;
    try {
      return parseYaml(value.trimStart().startsWith(open) ? value : `${open}${value}${close}`, { logLevel: "error" });
    } catch {
      return value;
    }
  };
}

export const logLevel = z.enum(logLevels, { error: "must be debug, info, warn, error or silent" });
export const levelsByLogger = z.preprocess(
  fromVariable("{", "}"),
  z.record(z.string(), logLevel, { error: 'must hold lines such as "auth.LDAP: debug"' }),
);

export const onOrOff = z.union([z.boolean(), z.stringbool()], { error: "must be true or false" });

const text = z.string({ error: "must be text" }).min(1, { error: "must not be empty" });

export const chainEntry = z
  .strictObject(
    {
      /** A handler that ships. */
      handler: text.optional(),
      /** A file of the site's own, relative to its folder. */
      module: text.optional(),
      name: text.regex(/^[\w-]{1,40}$/, { error: "must be up to 40 letters, digits, - and _" }).optional(),
      parameters: z.record(z.string(), z.unknown(), { error: 'must hold lines such as "host: ldap"' }).default({}),
      createAccounts: onOrOff.default(false),
      role: z.enum(roles, { error: `must be one of ${roles.join(", ")}` }).default("customer"),
      /** Our group, or several, for each outside one. */
      groups: z
        .record(z.string(), z.union([text, z.array(text)], { error: "must be a group's name, or a list of them" }), {
          error: 'must hold lines such as "outside-group: our-group"',
        })
        .default({}),
    },
    { error: "must be a handler's name, or have `handler` or `module`" },
  )
  .refine(({ handler, module }) => Boolean(handler) !== Boolean(module), {
    error: "must have either `handler` or `module`",
  });
export type ChainEntry = z.output<typeof chainEntry>;

export const defaultChain = ["Standard", "Key", "TmpLogin"];

export const signInChain = z.preprocess(
  fromVariable("[", "]"),
  z
    .array(
      z.preprocess((entry) => (typeof entry === "string" ? { handler: entry } : entry), chainEntry),
      { error: "must be a list such as [Standard, Key, TmpLogin]" },
    )
    .min(1, { error: "must name at least one handler" }),
);
