import {
  type BugEventData,
  type Catalog,
  type Directory,
  itemsOf,
  readFlagText,
  type StoredItem,
} from "@lacewing/contracts";
import type { Watch } from "../watching/watch-model.ts";

/** Why someone gets a mail. Each has the message `mail.reason.<reason>`. */
export type Reason =
  | "assignee"
  | "reporter"
  | "qaContact"
  | "cc"
  | "removed"
  | "asked"
  | "mentioned"
  | "extension"
  | `watch-${Watch["kind"]}`;

export type Watched = Pick<Watch, "kind" | "target">;

function changed({ changes }: BugEventData, side: "from" | "to", ...fields: string[]): (StoredItem | boolean)[] {
  return changes.flatMap((change) => (fields.includes(change.field) ? itemsOf(change[side]) : []));
}

const idsAmong = (items: unknown[]): string[] => items.filter((item) => typeof item === "string");

function peopleOn(data: BugEventData): [Reason, string[]][] {
  const { bug } = data;
  return [
    ["assignee", idsAmong([bug.assignee])],
    ["reporter", [bug.reporter]],
    ["qaContact", idsAmong([bug.qaContact])],
    ["cc", bug.cc],
    ["removed", idsAmong(changed(data, "from", "assignee", "qaContact", "cc"))],
  ];
}

/** Someone who is asked hears of the bug until they answer, and of the request being withdrawn. */
function askedByFlag(data: BugEventData): string[] {
  const flags = [...data.bug.flags, ...changed(data, "from", "flags").filter((item) => typeof item === "object")];
  return idsAmong(flags.map(({ status, requestee }) => (status === "?" ? requestee : null)));
}

/** Those whose request on an attachment has just been made, or ended. The history holds these flags as text. */
export function askedOnAttachment(directory: Directory, data: BugEventData): string[] {
  const flagsOn = (side: "from" | "to"): string[] => changed(data, side, "attachment.flags").join().split(", ");
  const before = flagsOn("from");
  const after = flagsOn("to");
  return [...before, ...after]
    .filter((text) => before.includes(text) !== after.includes(text))
    .map(readFlagText)
    .flatMap((flag) =>
      flag?.status === "?" && flag.requestee ? (directory.findPerson(flag.requestee)?.id ?? []) : [],
    );
}

/** All whose watchers hear of this change. Those of a product or component hear of a bug leaving it, too. */
export function watchedIn(catalog: Catalog, data: BugEventData): Watched[] {
  const { bug } = data;
  const components = idsAmong([bug.component, ...changed(data, "from", "component")]);
  const merged = catalog.data.options.filter(({ mergedInto }) => mergedInto && components.includes(mergedInto));
  const of = (kind: Watch["kind"], targets: string[]): Watched[] => targets.map((target) => ({ kind, target }));
  return [
    ...of("bug", [String(bug.id)]),
    ...of("component", [...components, ...merged.map(({ id }) => id)]),
    ...of("product", idsAmong([bug.product, ...changed(data, "from", "product")])),
    ...of(
      "person",
      peopleOn(data).flatMap(([, people]) => people),
    ),
  ];
}

/** Who is told of a change and why, by person id, given the watches of `watchedIn`. Access is not judged here. */
export function recipientsOf(
  data: BugEventData,
  watches: Pick<Watch, "person" | "kind" | "muted">[],
  wantsOwnChanges: boolean,
  alsoAsked: string[] = [],
): Map<string, Reason[]> {
  const related: [Reason, string[]][] = [
    ...peopleOn(data),
    ["asked", [...askedByFlag(data), ...alsoAsked]],
    ["mentioned", data.mentioned],
    ...watches.map(({ kind, person }): [Reason, string[]] => [`watch-${kind}`, [person]]),
  ];
  const recipients = new Map<string, Reason[]>();
  for (const [reason, people] of related) {
    for (const person of people) recipients.set(person, [...new Set([...(recipients.get(person) ?? []), reason])]);
  }
  for (const { person, muted } of watches) if (muted) recipients.delete(person);
  if (data.actor && !wantsOwnChanges) recipients.delete(data.actor);
  return recipients;
}
