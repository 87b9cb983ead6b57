import type { BugRecord, ChangeKind, EntryView, MailPreferences, MailRelation } from "@lacewing/contracts";
import { mailRelations } from "@lacewing/contracts";
import { Cron } from "croner";
import type { Reason } from "../queue/recipients.ts";

const kindsByField = new Map<string, ChangeKind>([
  ["status", "status"],
  ["resolution", "status"],
  ["duplicateOf", "status"],
  ["assignee", "people"],
  ["qaContact", "people"],
  ["cc", "cc"],
  ["attachment.flags", "other"],
]);

/**
 * What a bug is filed with, where adding it a moment later would have sent mail of its own. A status, a description
 * and other values are part of every filing: counting those would leave no way to turn off the mail of new bugs.
 */
export function kindsFiledWith({ assignee, qaContact, cc, flags }: BugRecord): ChangeKind[] {
  const kinds: ChangeKind[] = [];
  if (assignee || qaContact) kinds.push("people");
  if (cc.length > 0) kinds.push("cc");
  if (flags.length > 0) kinds.push("other");
  return kinds;
}

function kindsOf({ changes, comment, attachment }: EntryView): ChangeKind[] {
  const ofFields = changes.map(
    ({ field }) => kindsByField.get(field) ?? (field.startsWith("attachment.") ? "attachment" : "other"),
  );
  return [...ofFields, ...(comment ? (["comment"] as const) : []), ...(attachment ? (["attachment"] as const) : [])];
}

const relationOf = (reason: Reason): MailRelation => mailRelations.find((each) => each === reason) ?? "watcher";

/**
 * Those of a person's reasons for which they want to hear of an entry. It is judged as they see it: going by a private
 * comment that they cannot read would tell them that there is one.
 */
export function wantedReasons(
  { wanted }: MailPreferences,
  reasons: Reason[],
  entry: EntryView,
  isNew: boolean,
  filedWith: ChangeKind[] = [],
): Reason[] {
  const kinds: ChangeKind[] = isNew ? ["created", ...filedWith] : kindsOf(entry);
  return reasons.filter((reason) => {
    const ticked = wanted[relationOf(reason)];
    // To someone whom it mentions, a description is a comment.
    return kinds.some((kind) => ticked.includes(kind)) || (reason === "mentioned" && ticked.includes("comment"));
  });
}

export function nextDigestTime({ digestHour, timeZone }: MailPreferences, after = new Date()): Date {
  return new Cron(`0 ${digestHour} * * *`, { timezone: timeZone }).nextRun(after) ?? after;
}
