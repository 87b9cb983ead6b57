import { hasField } from "@lacewing/access";
import {
  type BugRecord,
  type Catalog,
  type Field,
  type Flag,
  invalid,
  isUnset,
  readField,
  refused,
  wellKnown,
} from "@lacewing/contracts";
import { confirms } from "../rules/steps.ts";
import { defaultOf } from "./defaults.ts";
import { without } from "./diff-bugs.ts";

/** An edit in the making. `asked` holds the ids of the fields that the person set themselves. */
export interface Draft {
  catalog: Catalog;
  editor: string;
  before: BugRecord;
  asked: ReadonlySet<string>;
  comment: { private: boolean } | undefined;
  at: string;
}

function markDuplicate({ catalog, before, asked }: Draft, bug: BugRecord): BugRecord {
  if (bug.duplicateOf === null || bug.duplicateOf === before.duplicateOf) return bug;
  const contrary =
    (asked.has("resolution") && bug.resolution !== null && bug.resolution !== wellKnown.duplicate) ||
    (asked.has("status") && catalog.isOpen(bug.status));
  if (contrary) throw invalid("duplicateNeedsResolution", { field: "duplicateOf" });
  const status = catalog.isOpen(bug.status) ? wellKnown.resolved : bug.status;
  return { ...bug, status, resolution: wellKnown.duplicate };
}

/** An open bug has no resolution, a closed one has one, and only a duplicate has an original. */
function settleResolution({ catalog, before, asked, at }: Draft, bug: BugRecord): BugRecord {
  const everConfirmed = before.everConfirmed || (bug.status !== before.status && confirms({ catalog }, bug.status));
  if (catalog.isOpen(bug.status)) {
    if (asked.has("resolution") && bug.resolution !== null)
      throw invalid("resolutionNeedsClosed", { field: "resolution" });
    const { closedAt, reopenings = [] } = before;
    const reopened = closedAt && { reopenings: [...reopenings, { closedAt, reopenedAt: at }] };
    return { ...bug, ...reopened, everConfirmed, resolution: null, duplicateOf: null, closedAt: null };
  }
  const field = catalog.field("resolution") as Field;
  const resolution = bug.resolution ?? (defaultOf(catalog, field, bug.product) as string | null);
  if (resolution === null) throw invalid("required", { field: "resolution" });
  const duplicateOf = resolution === wellKnown.duplicate ? bug.duplicateOf : null;
  if (resolution === wellKnown.duplicate && duplicateOf === null) throw invalid("required", { field: "duplicateOf" });
  return { ...bug, everConfirmed, resolution, duplicateOf, closedAt: before.closedAt ?? at };
}

/** An answer replaces the question put to its giver, and their earlier answer. A comment answers `needinfo`. */
function settleFlags({ before, editor, comment }: Draft, bug: BugRecord): BugRecord {
  const added = without(bug.flags, before.flags) as Flag[];
  const isAnswered = (flag: Flag): boolean =>
    added.some((answer) => answer.type === flag.type && answer.status !== "?") &&
    (flag.status === "?" ? [editor, null].includes(flag.requestee) : flag.setter === editor);
  const isInformed = (flag: Flag): boolean =>
    comment?.private === false && flag.type === wellKnown.needinfo && flag.requestee === editor;
  return { ...bug, flags: bug.flags.filter((flag) => added.includes(flag) || !(isAnswered(flag) || isInformed(flag))) };
}

/** The bug with the flags, status and resolution that follow from what was asked. */
export function settle(draft: Draft, wanted: BugRecord): BugRecord {
  const bug = settleFlags(draft, wanted);
  const changesOutcome = ["status", "resolution", "duplicateOf"].some((id) => draft.asked.has(id));
  return changesOutcome ? settleResolution(draft, markDuplicate(draft, bug)) : bug;
}

export function checkTransition({ catalog, before, comment }: Draft, after: BugRecord): void {
  if (after.status === before.status) return;
  const [from, to] = [catalog.option(before.status), catalog.option(after.status)];
  const names = { field: "status", from: from?.name ?? "", to: to?.name ?? "" };
  const transition = from?.transitions?.find((each) => each.to === after.status);
  if (!transition) throw refused("noSuchTransition", names);
  if (transition.needsComment && !comment) throw invalid("transitionNeedsComment", { ...names, field: "comment" });
}

/**
 * A bug from before a field became required can still be edited, but no edit may leave one newly empty.
 * `waived` holds the ids of fields that may stay empty all the same.
 */
export function checkRequired(
  catalog: Catalog,
  before: BugRecord | null,
  after: BugRecord,
  waived?: ReadonlySet<string>,
): void {
  // A box that is not ticked says No, which is an answer.
  const isMissing = (bug: BugRecord, field: Field): boolean =>
    field.type !== "boolean" && hasField(catalog, bug, field) && isUnset(readField(bug, field));
  for (const field of catalog.fields) {
    if (!catalog.isRequiredIn(field, after.product) || waived?.has(field.id)) continue;
    if (isMissing(after, field) && !(before && isMissing(before, field))) {
      throw invalid("required", { field: field.name });
    }
  }
}
