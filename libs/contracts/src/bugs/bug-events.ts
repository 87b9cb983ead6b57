import { z } from "zod";
import { eventType } from "../event.ts";
import { bugRecord, storedChange } from "./bug-record.ts";

const part = z.object({ private: z.boolean(), author: z.string() });

const bugEventData = z.object({
  bug: bugRecord.describe("The bug afterwards, without its long-text fields"),
  actor: z.string().nullable().describe("The id of the person who did it"),
  entry: z.string().nullable().describe("The id of the history entry"),
  changes: z.array(storedChange).describe("Long texts are cut short"),
  comment: part
    .extend({
      id: z.string(),
      mentionedInPrivate: z
        .array(z.string())
        .optional()
        .describe("Those of `mentioned` whom it mentioned before, while it was private"),
    })
    .nullable()
    .describe("The comment that was added or changed"),
  attachment: part.extend({ id: z.number() }).nullable().describe("The attachment that was added or changed"),
  mentioned: z
    .array(z.string())
    .describe("Ids of the people whom a comment or description mentions for the first time"),
  notify: z
    .boolean()
    .describe("False for what sends no mail, except to `mentioned`: an import, a vote, a corrected comment, a merge"),
  batch: z.string().nullable().describe("The same for all changes of one bulk edit, and for both ends of a link"),
  names: z.record(z.string(), z.string()).describe("The name, at that time, of each id in `bug` and `changes`"),
});
export type BugEventData = z.infer<typeof bugEventData>;

export const bugEvents = {
  bugCreated: eventType("bugs", "bug.created", "A bug was filed", bugEventData),
  bugChanged: eventType("bugs", "bug.changed", "A bug, or one of its comments or attachments, changed", bugEventData),
  bugImported: eventType("bugs", "bug.imported", "An import brought a bug, or more of it", bugEventData),
};

/** How `batch` starts when it joins an edit and the far ends of its links, which all tell the same news. */
export const LINK_BATCH = "links-";

export const isLinkBatch = (batch: string | null | undefined): boolean => batch?.startsWith(LINK_BATCH) ?? false;
