import type { BugRecord, UnseenEdit } from "@lacewing/contracts";

/** The bug with the revision for an edit. `audience` is given for an edit that not all of its readers can see. */
export function withNextRevision(bug: BugRecord, audience?: Omit<UnseenEdit, "revision">): BugRecord {
  const revision = bug.revision + 1;
  if (!audience) return { ...bug, revision };
  return { ...bug, revision, unseenEdits: [...(bug.unseenEdits ?? []), { revision, ...audience }] };
}
