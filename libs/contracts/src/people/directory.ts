import { z } from "zod";
import { nameKey } from "../shapes.ts";

export const directoryPerson = z.object({
  id: z.string(),
  login: z.string(),
  name: z.string(),
  email: z.string().nullable(),
  /** An `imported` person has not been invited yet: they cannot sign in and get no mail. */
  state: z.enum(["active", "invited", "imported", "disabled"]),
});
export type DirectoryPerson = z.infer<typeof directoryPerson>;

export const directoryData = z.object({
  people: z.array(directoryPerson),
  groups: z.array(z.object({ id: z.string(), name: z.string() })),
});
export type DirectoryData = z.infer<typeof directoryData>;
type DirectoryGroup = DirectoryData["groups"][number];

/** The names of all people and groups, for looking up in either direction. */
export class Directory {
  readonly people: DirectoryPerson[];
  readonly groups: DirectoryGroup[];
  private readonly byId: Map<string, DirectoryPerson>;
  private readonly byName = new Map<string, DirectoryPerson>();

  constructor(data: DirectoryData) {
    this.people = data.people;
    this.groups = data.groups;
    this.byId = new Map(data.people.map((person) => [person.id, person]));
    for (const person of data.people) if (person.email) this.byName.set(nameKey(person.email), person);
    for (const person of data.people) this.byName.set(nameKey(person.login), person);
  }

  person(id: string): DirectoryPerson | undefined {
    return this.byId.get(id);
  }

  findPerson(loginOrAddress: string): DirectoryPerson | undefined {
    return this.byName.get(nameKey(loginOrAddress));
  }

  group(id: string): DirectoryGroup | undefined {
    return this.groups.find((group) => group.id === id);
  }

  findGroup(name: string): DirectoryGroup | undefined {
    return this.groups.find((group) => nameKey(group.name) === nameKey(name));
  }
}
