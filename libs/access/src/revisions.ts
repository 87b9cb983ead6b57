// A bug's revision is what an edit names so that it collides with the edits that its sender has not seen. So it has to
// move with every edit that a reader can see, and with no other. Each reader therefore counts for themselves.
import type { BugRecord, Caller, UnseenEdit } from "@lacewing/contracts";
import { canSeePart } from "./bug-visibility.ts";

type Counted = Pick<BugRecord, "product" | "revision" | "unseenEdits">;

/** Holds those of `linksBehindRevision` that the reader may see. One that was not looked up counts as hidden. */
type SeenBugs = Pick<ReadonlySet<number>, "has">;

/** The bugs on which it depends what revision a reader gets. */
export function linksBehindRevision(bug: Pick<BugRecord, "unseenEdits">): number[] {
  return bug.unseenEdits?.flatMap(({ bugs }) => bugs) ?? [];
}

function editsHiddenFrom(caller: Caller, links: SeenBugs, bug: Counted): UnseenEdit[] {
  return (bug.unseenEdits ?? []).filter(({ bugs, author }) => {
    const seesPart = author !== null && canSeePart(caller, bug.product, { private: true, author });
    return !seesPart && !bugs.some((number) => links.has(number));
  });
}

/** A stored revision, by default the present one, as this reader counts it. */
export function revisionFor(caller: Caller, links: SeenBugs, bug: Counted, stored = bug.revision): number {
  if (!bug.unseenEdits) return stored;
  return stored - editsHiddenFrom(caller, links, bug).filter(({ revision }) => revision <= stored).length;
}

/** The latest stored revision for which this reader gets `given`. */
export function storedRevisionOf(caller: Caller, links: SeenBugs, bug: Counted, given: number): number {
  let stored = given;
  for (const { revision } of editsHiddenFrom(caller, links, bug)) {
    if (revision <= stored + 1) stored++;
  }
  return stored;
}
