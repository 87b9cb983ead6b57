import { createHash } from "node:crypto";
import { canSeeField, type Viewer } from "@lacewing/access";
import { bugzillaNames, type Field, fieldOfBugzilla, invalid, seesAddresses } from "@lacewing/contracts";
import type { Visit } from "../visits/visit.ts";

/** Bugzilla numbers what we name. A hash gives each a number that stays the same. */
export const numberFor = (id: string): number =>
  (createHash("sha256").update(id).digest().readUInt32BE() % 2_000_000_000) + 1;

export const toSeconds = (instant: string): string => `${instant.slice(0, 19)}Z`;

/** A custom field that the caller may not see is as unknown as one that does not exist. */
export const fieldFor = ({ caller, catalog }: Pick<Viewer, "caller" | "catalog">, name: string): Field | undefined => {
  const custom = name.startsWith("cf_") ? (catalog.findField(name.slice(3)) ?? catalog.findField(name)) : undefined;
  return custom?.custom && canSeeField(caller, catalog, custom) ? custom : catalog.field(fieldOfBugzilla(name) ?? "");
};

export const restNameOf = (field: Field): string =>
  field.custom ? `cf_${field.name.replace(/^cf_/, "")}` : (bugzillaNames[field.id]?.[0] ?? field.name);

const MOST_ITEMS = 10_000;

/** A request's parameters, each of which may be given once, repeated, or as a list. */
export class RestParameters {
  /** By prefix. They are asked about for each property of each bug. */
  private readonly choices = new Map<string, { included: Set<string | undefined>; excluded: Set<string> }>();

  constructor(readonly all: Record<string, unknown>) {}

  has(name: string): boolean {
    return (this.all[name] ?? null) !== null;
  }

  texts(name: string): string[] {
    return [this.all[name] ?? []].flat().map(String);
  }

  /** With commas as well. */
  items(name: string): string[] {
    const parts = this.texts(name)
      .join(",")
      .split(",", MOST_ITEMS + 1);
    if (parts.length > MOST_ITEMS) throw invalid("tooMany", { field: name, limit: MOST_ITEMS });
    return parts.map((text) => text.trim()).filter(Boolean);
  }

  text(name: string): string {
    return this.texts(name).at(-1) ?? "";
  }

  required(name: string): string {
    if (this.text(name).trim() === "") throw invalid("required", { field: name });
    return this.text(name);
  }

  isSet(name: string): boolean {
    return !/^(|0|false)$/i.test(this.text(name));
  }

  /** Whether `include_fields` and `exclude_fields` leave a property in. */
  wants(name: string, prefix = ""): boolean {
    const namesIn = (list: string): string[] =>
      this.items(list).flatMap((each) => (each.startsWith(prefix) ? each.slice(prefix.length) : []));
    const choice = this.choices.get(prefix) ?? {
      included: new Set(namesIn("include_fields").map((each) => each.split(".")[0])),
      excluded: new Set(namesIn("exclude_fields")),
    };
    this.choices.set(prefix, choice);
    const { included, excluded } = choice;
    const own = name.replace(/_detail$/, "");
    const kinds = ["_all", "_default", ...(own.startsWith("cf_") ? ["_custom"] : [])];
    return !excluded.has(own) && (included.size === 0 || [own, ...kinds].some((each) => included.has(each)));
  }

  pick<Item extends object>(item: Item, prefix = ""): Partial<Item> {
    return Object.fromEntries(Object.entries(item).filter(([name]) => this.wants(name, prefix))) as Partial<Item>;
  }
}

/** One call of Bugzilla's API. `id` is the part of its path that names a bug, a person or the like. */
export interface RestCall extends Pick<Viewer, "catalog" | "directory"> {
  visit: Visit;
  parameters: RestParameters;
  id: string | undefined;
}

export type RestMethod = (call: RestCall) => Promise<unknown>;

/** Addresses are for their owners, and for those who edit people. */
export function personDetail({ visit: { caller }, directory }: RestCall, login: string): object {
  const person = directory.findPerson(login);
  const email = (person?.id === caller.id || seesAddresses(caller) ? person?.email : null) ?? login;
  return { id: numberFor(person?.id ?? login), name: login, real_name: person?.name ?? "", email };
}
