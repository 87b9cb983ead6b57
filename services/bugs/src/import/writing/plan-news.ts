import { canSeeBug } from "@lacewing/access";
import { type BugRecord, type Caller, type Field, isUnset, itemsOf, readField, withField } from "@lacewing/contracts";
import { idOf, newId } from "@lacewing/service";
import type { Attachment } from "../../attachments/attachment-model.ts";
import type { LoadedBug } from "../../bugs/bug-model.ts";
import { diffBugs } from "../../editing/diff-bugs.ts";
import type { Entry } from "../../history/entry-model.ts";
import type { ForeignBug } from "../foreign-bug.ts";
import type { Held } from "./destination.ts";
import { bytesOf, MOST_FIELD_BYTES } from "./fit-to-limits.ts";
import { ON_THE_BUG } from "./hold-back.ts";
import { pairEntries } from "./pair-parts.ts";
import { closingsOf } from "./to-changes.ts";
import { attachmentsOf, entriesOf, type Translation, toRecords } from "./to-records.ts";
import type { Read } from "./write-batch.ts";

/** What a newer export adds to a bug. */
export interface News {
  after: LoadedBug;
  entries: Entry[];
  /** Older entries whose comment becomes private, or gets the text that it lacked. */
  mended: Entry[];
  attachments: Attachment[];
  /** Older attachments that become private. */
  nowHidden: number[];
}

const OUTCOME = ["status", "resolution", "duplicateOf"];
const topicOf = (field: string): string => (OUTCOME.includes(field) ? "status" : field);

function withRestrictions({ people }: Translation, ours: BugRecord, foreign: ForeignBug): BugRecord {
  const theirs = foreign.plain;
  return {
    ...ours,
    private: ours.private || theirs.private,
    groups: [...new Set([...ours.groups, ...foreign.groups.map((name) => people.groupOf(name))])],
    reporterAccess: ours.reporterAccess && theirs.reporterAccess,
    ccAccess: ours.ccAccess && theirs.ccAccess,
  };
}

/** The source's values, except where someone has changed the field here, or where they would open the bug. */
function withFields(caller: Caller, translation: Translation, held: Held, { foreign, note }: Read): BugRecord {
  const { catalog } = translation;
  const ours = held.bug;
  const theirs = toRecords(translation, foreign).bug;
  const id = String(foreign.reference);
  const local = held.entries.filter(({ revision, imported }) => revision > 1 && !imported);
  const changedHere = new Set(local.flatMap(({ changes }) => changes.map(({ field }) => topicOf(field))));
  // The source put people on a bug that was more open there, and cannot have meant them to see this one.
  const isStricterHere =
    (ours.private && !theirs.private) || ours.groups.some((group) => !theirs.groups.includes(group));
  const opensTo = (person: unknown): boolean =>
    isStricterHere || (person === caller.id && !canSeeBug(caller, catalog, ours));

  let bug = withRestrictions(translation, ours, foreign);
  for (const change of diffBugs(catalog, ours, theirs)) {
    const field = catalog.field(change.field) as Field;
    const value = readField(theirs, field);
    const mayBeUntold = foreign.extent !== "whole" || field.custom || field.id === "related";
    const isUntold = isUnset(value) && !OUTCOME.includes(field.id) && mayBeUntold;
    const isOfOtherProduct =
      theirs.product !== ours.product && (field.perProduct || field.products?.includes(ours.product) === false);
    if (["product", "alias", "private", "groups"].includes(field.id) || isUntold || isOfOtherProduct) continue;
    if (changedHere.has(topicOf(field.id))) note("warning", "changedHere", { id, field: field.name });
    else if (ON_THE_BUG.some((each) => each === field.id) && itemsOf(change.to).some(opensTo))
      note("warning", "keptClosed", { id, field: field.name });
    else if (field.custom && bytesOf(withField(bug, field, value).fields) > MOST_FIELD_BYTES)
      note("failed", "tooLarge", { id, field: field.name });
    else bug = withField(bug, field, value);
  }
  if (theirs.product !== ours.product) note("warning", "changedHere", { id, field: "product" });
  if (bug.status === ours.status) return bug;
  return { ...bug, closedAt: theirs.closedAt, everConfirmed: bug.everConfirmed || theirs.everConfirmed };
}

/** Undefined when the export adds nothing to this comment. */
function mend(twin: Entry, arriving: Entry, isHeldBack: boolean): Entry | undefined {
  const ours = twin.comment;
  const theirs = arriving.comment;
  if (!ours || !theirs) return undefined;
  const getsText = !isHeldBack && theirs.text !== "" && ours.text === "" && !ours.editedAt;
  if (!getsText && (ours.private || !theirs.private)) return undefined;
  const text = getsText ? { text: theirs.text, format: theirs.format } : {};
  const comment = { ...ours, ...text, private: ours.private || theirs.private };
  return { ...twin, comment, private: twin.private || arriving.private };
}

/** Undefined when the export has no news of the bug. Of news that is held back, only what hides something is taken. */
export function planNews(
  caller: Caller,
  translation: Translation,
  held: Held,
  read: Read & { isNewer: boolean; isHeldBack: boolean },
): News | undefined {
  const { catalog } = translation;
  const { foreign, isNewer, isHeldBack } = read;
  const heldFiles = new Map(held.attachments.map((file) => [file._id, file]));
  const files = attachmentsOf(translation, foreign);
  const attachments = files.filter(({ _id }) => !heldFiles.has(_id));
  const nowHidden = files.flatMap((file) =>
    file.private && heldFiles.get(file._id)?.private === false ? file._id : [],
  );
  const tally = { ...held.tally, attachments: held.tally.attachments + attachments.length };
  const revision = held.bug.revision + 1;

  const arriving = entriesOf(translation, foreign);
  const twins = pairEntries(held.entries, arriving, foreign);
  const entries: Entry[] = [];
  const mended: Entry[] = [];
  let { commentCount } = held.bug;
  for (const entry of arriving) {
    const twin = twins.get(entry);
    if (twin) {
      const better = mend(twin, entry, isHeldBack);
      if (better) mended.push(better);
      if (twin.sequence > 0 && better?.comment?.private && !twin.comment?.private) commentCount--;
      continue;
    }
    if (isHeldBack) continue;
    const number = entry.comment?.private === false ? ++tally.comments : null;
    const comment = entry.comment && { ...entry.comment, number };
    entries.push({ ...entry, sequence: ++tally.entries, revision, imported: true, comment });
    if (number) commentCount++;
  }

  // A table may not say how new it is, and whatever is added was written under the restrictions that it comes with.
  const restricts = isNewer || foreign.row !== undefined || [entries, mended, attachments].flat().length > 0;
  const restricted = restricts ? withRestrictions(translation, held.bug, foreign) : held.bug;
  const fields = isNewer && !isHeldBack ? withFields(caller, translation, held, read) : restricted;
  const changes = diffBugs(catalog, held.bug, fields);
  const losesAccess = fields.reporterAccess !== held.bug.reporterAccess || fields.ccAccess !== held.bug.ccAccess;
  if ([entries, mended, attachments, changes, nowHidden].flat().length === 0 && !losesAccess) return undefined;
  const updatedAt = [held.bug.updatedAt, foreign.plain.updatedAt].sort()[1] as string;
  if (changes.length > 0 && (foreign.history.length === 0 || !isNewer)) {
    entries.push({
      _id: newId(),
      bug: held.bug.id,
      sequence: ++tally.entries,
      revision,
      // The export does not say who made them.
      author: idOf(caller),
      at: updatedAt,
      changes,
      comment: null,
      attachment: null,
      private: false,
      imported: true,
    });
  }
  const attachmentCount =
    held.bug.attachmentCount + attachments.filter((file) => !file.private).length - nowHidden.length;
  const closings = closingsOf(catalog, [...held.entries, ...entries]);
  const isToldBetter = foreign.history.length > 0 && fields.closedAt !== null && closings.closedAt !== null;
  const bug = { ...fields, ...(isToldBetter && closings), revision, updatedAt, commentCount, attachmentCount };
  return { after: { bug, tally }, entries, mended, attachments, nowHidden };
}
