import { type ForeignPerson, type ImportCounts, nameKey } from "@lacewing/contracts";
import { type ForeignBug, type ForeignFlag, splitList } from "../foreign-bug.ts";
import type { Destination } from "./destination.ts";

const PEOPLE_PER_CALL = 200;
const LONGEST_ADDRESS = 254;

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

/** As people, their addresses are shown only to those who may see addresses, which as text they would not be. */
function peopleInChanges({ history }: ForeignBug): ForeignPerson[] {
  return history
    .flatMap(({ changes }) => changes)
    .filter(({ field }) => ["reporter", "assignee", "qaContact", "cc"].includes(field))
    .flatMap(({ removed, added }) => splitList(`${removed},${added}`))
    .flatMap((login) => (login.includes("@") && login.length <= LONGEST_ADDRESS ? { login, name: "" } : []));
}

/** A CC list has logins alone, and several people can share one. Where the bug names one of them, it means that one. */
function completeNames(bug: ForeignBug): void {
  const people = peopleOn(bug);
  const namesByLogin = new Map<string, Set<string>>();
  for (const { login, name } of people)
    if (name) namesByLogin.set(login, (namesByLogin.get(login) ?? new Set()).add(name));
  for (const person of people.filter(({ name }) => name === "")) {
    const names = namesByLogin.get(person.login);
    if (names?.size === 1) [person.name = ""] = names;
  }
}

/** The ids of the people and groups that an import has met. Auth creates those that it does not know. */
export class ImportedPeople {
  private readonly people = new Map<string, string>();
  private readonly groups = new Map<string, string>();
  private readonly createdGroups = new Set<string>();

  constructor(
    private readonly destination: Destination,
    private readonly counts: ImportCounts,
  ) {}

  async meet(bugs: ForeignBug[]): Promise<void> {
    bugs.forEach(completeNames);
    const strangers = new Map(
      [...bugs.flatMap(peopleOn), ...bugs.flatMap(peopleInChanges)].map((person) => [keyOf(person), person]),
    );
    // Those with names come first, so that auth knows when a bare login could be several people.
    const waiting = [...strangers.values()]
      .filter((person) => !this.people.has(keyOf(person)))
      .sort((a, b) => Number(a.name === "") - Number(b.name === ""));
    const waitingGroups = [...new Set(bugs.flatMap((bug) => bug.groups))].filter((name) => !this.groups.has(name));

    while (waiting.length + waitingGroups.length > 0) {
      const [people, groups] = [waiting.splice(0, PEOPLE_PER_CALL), waitingGroups.splice(0, PEOPLE_PER_CALL)];
      const ensured = await this.destination.ensurePeople(people, groups);
      for (const [index, person] of people.entries()) this.people.set(keyOf(person), ensured.people[index]?.id ?? "");
      for (const [index, name] of groups.entries()) this.groups.set(name, ensured.groups[index]?.id ?? "");
      for (const name of groups.filter((_, index) => ensured.groups[index]?.created))
        this.createdGroups.add(nameKey(name));
      this.counts.people += ensured.people.filter(({ created }) => created).length;
      this.counts.groups += ensured.groups.filter(({ created }) => created).length;
    }
  }

  idOf(person: ForeignPerson): string {
    return this.people.get(keyOf(person)) ?? "";
  }

  isNewGroup(name: string): boolean {
    return this.createdGroups.has(nameKey(name));
  }

  groupOf(name: string): string {
    return this.groups.get(name) ?? "";
  }
}
