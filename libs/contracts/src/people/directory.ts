import { z } from "zod";
import { pastName } from "../past-names.ts";
import { nameKey } from "../shapes.ts";
import type { Caller } from "./caller.ts";

export const directoryPerson = z.object({
  id: z.string(),
  login: z.string(),
  name: z.string(),
  email: z.string().nullable(),
  /** An `imported` person has not been invited yet: they cannot sign in and get no mail. */
  state: z.enum(["active", "invited", "imported", "disabled"]),
});

const personNames = directoryPerson.pick({ login: true, name: true });
export type PersonNames = z.infer<typeof personNames>;

const listedPerson = directoryPerson.extend({
  /** For a person whose login or name holds an address: what those get who may not see addresses. */
  masked: personNames.optional(),
});
export type DirectoryPerson = z.infer<typeof listedPerson>;

export const directoryData = z.object({
  people: z.array(listedPerson),
  groups: z.array(z.object({ id: z.string(), name: z.string() })),
  /** Of people and of groups, each with the id of its owner. */
  pastNames: z.array(pastName.extend({ id: z.string() })).optional(),
  /** The site's time zone, and by id those of the people who are in another. */
  timeZones: z.object({ usual: z.string(), others: z.record(z.string(), z.string()) }).optional(),
});
export type DirectoryData = z.infer<typeof directoryData>;
type DirectoryGroup = DirectoryData["groups"][number];

/** Others' e-mail addresses are for those who edit people. */
export function seesAddresses({ administrator, rights }: Pick<Caller, "administrator" | "rights">): boolean {
  return administrator || rights.includes("people");
}

/** What all readers' views of one directory share. */
class Listing {
  readonly byId: Map<string, DirectoryPerson>;
  readonly byName = new Map<string, DirectoryPerson>();
  readonly maskedById = new Map<string, DirectoryPerson>();
  readonly maskedPeople: DirectoryPerson[];

  constructor(readonly data: DirectoryData) {
    const { people } = data;
    this.byId = new Map(people.map((person) => [person.id, person]));
    for (const person of people) {
      if (!person.masked) continue;
      this.maskedById.set(person.id, { ...person, ...person.masked });
      this.byName.set(nameKey(person.masked.login), person);
    }
    for (const person of people) if (person.email) this.byName.set(nameKey(person.email), person);
    for (const person of people) this.byName.set(nameKey(person.login), person);
    this.maskedPeople = people.map((person) => this.maskedById.get(person.id) ?? person);
  }
}

/** The names of all people and groups, for looking up in either direction. */
export class Directory {
  readonly groups: DirectoryGroup[];
  private readonly listing: Listing;

  /** `outsider` is a reader who may not see addresses. They get everyone but themselves masked. */
  constructor(
    data: DirectoryData | Listing,
    private readonly outsider?: Pick<Caller, "id">,
  ) {
    this.listing = data instanceof Listing ? data : new Listing(data);
    this.groups = this.listing.data.groups;
  }

  /** With the logins and names that this caller may see. Whatever is shown to a person is named by such a view. */
  seenBy(caller: Caller): Directory {
    if (seesAddresses(caller) || this.listing.maskedById.size === 0) return this.unmasked();
    return new Directory(this.listing, caller);
  }

  /** With the names as they are stored: for events, extensions and exports. */
  unmasked(): Directory {
    return this.outsider ? new Directory(this.listing) : this;
  }

  get people(): DirectoryPerson[] {
    const { data, maskedById, maskedPeople } = this.listing;
    if (!this.outsider) return data.people;
    return maskedById.has(this.outsider.id ?? "") ? data.people.map((person) => this.shown(person)) : maskedPeople;
  }

  get pastNames(): NonNullable<DirectoryData["pastNames"]> {
    return this.listing.data.pastNames ?? [];
  }

  private shown(person: DirectoryPerson): DirectoryPerson {
    const isMasked = this.outsider && this.outsider.id !== person.id;
    return (isMasked && this.listing.maskedById.get(person.id)) || person;
  }

  person(id: string): DirectoryPerson | undefined {
    const person = this.listing.byId.get(id);
    return person && this.shown(person);
  }

  /** A masked login finds its person too. */
  findPerson(loginOrAddress: string): DirectoryPerson | undefined {
    const person = this.listing.byName.get(nameKey(loginOrAddress));
    return person && this.shown(person);
  }

  /** Whom a page links `@login` to. It links no address, which would tell whose that is. */
  findMentioned(login: string): DirectoryPerson | undefined {
    const person = this.findPerson(login);
    const isLogin = [person?.login, person?.masked?.login].some((each) => each && nameKey(each) === nameKey(login));
    return isLogin ? person : undefined;
  }

  /** The zone that a person's pages use. Whatever happens at an hour of theirs goes by it. */
  timeZoneOf(id: string): string {
    const { timeZones } = this.listing.data;
    return timeZones?.others[id] ?? timeZones?.usual ?? "UTC";
  }

  group(id: string): DirectoryGroup | undefined {
    return this.groups.find((group) => group.id === id);
  }

  findGroup(name: string): DirectoryGroup | undefined {
    return this.groups.find((group) => nameKey(group.name) === nameKey(name));
  }
}
