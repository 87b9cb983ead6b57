import type { ChangeKind, EntryView, MailPreferences, MailRelation } from "@lacewing/contracts";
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
]);

function kindsOf({ changes, comment, attachment }: EntryView): ChangeKind[] {
  const ofFields = changes
    .filter(({ field }) => !field.startsWith("attachment."))
    .map(({ field }) => kindsByField.get(field) ?? "other");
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
): Reason[] {
  const kinds: ChangeKind[] = isNew ? ["created"] : kindsOf(entry);
  return reasons.filter((reason) => kinds.some((kind) => wanted[relationOf(reason)].includes(kind)));
}

export function nextDigestTime({ digestHour, timeZone }: MailPreferences, after = new Date()): Date {
  return new Cron(`0 ${digestHour} * * *`, { timezone: timeZone }).nextRun(after) ?? after;
}
