import { type ForeignPerson, type ImportCounts, ops } from "@lacewing/contracts";
import type { Bus } from "@lacewing/service";
import type { ForeignBug, ForeignFlag } from "../foreign-bug.ts";

const PEOPLE_PER_CALL = 200;

const keyOf = ({ login, name }: ForeignPerson): string => `${login}\n${name}`;
const ofFlags = (flags: ForeignFlag[]): (ForeignPerson | null)[] =>
  flags.flatMap((flag) => [flag.setter, flag.requestee]);

export function peopleOn(bug: ForeignBug): ForeignPerson[] {
  const authors = [...bug.comments, ...bug.attachments, ...bug.history].map(({ author }) => author);
  const flags = [...bug.flags, ...bug.attachments.flatMap((attachment) => attachment.flags)];
  return [
    bug.extent === "part" ? null : bug.reporter,
    bug.assignee,
    bug.qaContact,
    ...authors,
    ...bug.cc,
    ...ofFlags(flags),
  ].filter((person) => person !== null);
}

/** A CC list has logins alone, and several people can share one. Where the bug names one of them, it means that one. */
function completeNames(bug: ForeignBug): void {
  const people = peopleOn(bug);
  for (const person of people.filter(({ name }) => name === "")) {
    const names = new Set(people.flatMap(({ login, name }) => (login === person.login && name ? name : [])));
    if (names.size === 1) [person.name = ""] = names;
  }
}

/** The ids of the people and groups that an import has met. Auth creates those that it does not know. */
export class ImportedPeople {
  private readonly people = new Map<string, string>();
  private readonly groups = new Map<string, string>();

  constructor(
    private readonly bus: Bus,
    private readonly counts: ImportCounts,
  ) {}

  async meet(bugs: ForeignBug[]): Promise<void> {
    bugs.forEach(completeNames);
    const strangers = new Map(bugs.flatMap(peopleOn).map((person) => [keyOf(person), person]));
    // Those with names come first, so that auth knows when a bare login could be several people.
    const waiting = [...strangers.values()]
      .filter((person) => !this.people.has(keyOf(person)))
      .sort((a, b) => Number(a.name === "") - Number(b.name === ""));
    const waitingGroups = [...new Set(bugs.flatMap((bug) => bug.groups))].filter((name) => !this.groups.has(name));

    while (waiting.length + waitingGroups.length > 0) {
      const [people, groups] = [waiting.splice(0, PEOPLE_PER_CALL), waitingGroups.splice(0, PEOPLE_PER_CALL)];
      const ensured = await this.bus.client.call(ops.ensurePeople, { people, groups });
      for (const [index, person] of people.entries()) this.people.set(keyOf(person), ensured.people[index]?.id ?? "");
      for (const [index, name] of groups.entries()) this.groups.set(name, ensured.groups[index]?.id ?? "");
      this.counts.people += ensured.people.filter(({ created }) => created).length;
      this.counts.groups += ensured.groups.filter(({ created }) => created).length;
    }
  }

  idOf(person: ForeignPerson): string {
    return this.people.get(keyOf(person)) ?? "";
  }

  groupOf(name: string): string {
    return this.groups.get(name) ?? "";
  }
}
