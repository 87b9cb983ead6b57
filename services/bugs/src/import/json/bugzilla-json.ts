import { type ForeignPerson, fieldOfBugzilla } from "@lacewing/contracts";
import {
  type ForeignBug,
  type ForeignChange,
  type ForeignEdit,
  type ForeignFlag,
  foreignBug,
  type Note,
  nobody,
  type Reading,
  UNNAMED_PRODUCT,
  Unreadable,
} from "../foreign-bug.ts";
import { parseTime } from "../reading/parse-time.ts";
import { parseDay } from "../reading/read-clock.ts";
import { Spool } from "../reading/spool.ts";
import { isOpenStatus } from "../statuses.ts";
import type { Loose } from "./loose.ts";

const personOf = (login: string | null, name = ""): ForeignPerson | null => (login ? { login, name } : null);

function peopleOf(of: Loose, field: string, ...others: string[]): ForeignPerson[] {
  const names = new Map(
    of.records(`${field}_detail`).map((detail) => [detail.text("name", "email"), detail.text("real_name")]),
  );
  return of.texts(field, ...others).map((login) => ({ login, name: names.get(login) ?? "" }));
}

function flagsOf(of: Loose): ForeignFlag[] {
  return of.records("flags").flatMap((flag) => {
    const [name, status] = [flag.text("name"), flag.body("status")];
    if (!name || (status !== "?" && status !== "+" && status !== "-")) return [];
    return { name, status, setter: personOf(flag.text("setter")), requestee: personOf(flag.text("requestee")) };
  });
}

function editsOf(edit: Loose, at: string, note: Note): ForeignEdit[] {
  const byAttachment = new Map<number | null, ForeignChange[]>();
  for (const change of edit.records("changes")) {
    const name = change.text("field_name") ?? "";
    const attachment = change.number("attachment_id");
    // It would tell everyone of a comment that they may not see.
    if (change.has("comment_id") || /^(longdescs|comment_)/.test(name))
      note("warning", "detailNotKept", { name: `history/${name}` });
    else {
      const own = {
        field: attachment ? name : (fieldOfBugzilla(name) ?? name),
        removed: change.text("removed") ?? "",
        added: change.text("added") ?? "",
      };
      if (!byAttachment.get(attachment)?.push(own)) byAttachment.set(attachment, [own]);
    }
  }
  return Array.from(byAttachment, ([attachment, changes]) => ({
    author: personOf(edit.text("who")) ?? nobody(),
    at,
    attachment,
    changes,
  }));
}

/** Comments, attachments and history, whether they stand in a bug or in an answer of their own. */
function partsOf(
  of: Loose,
  { options, note, folder }: Reading,
): Pick<ForeignBug, "comments" | "attachments" | "history"> {
  const timeOf = (part: Loose): string => parseTime(part.text("creation_time", "time", "when") ?? "", options, note);
  const authorOf = (part: Loose): ForeignPerson => personOf(part.text("creator", "author", "attacher")) ?? nobody();
  return {
    comments: of.records("comments").map((comment, index) => {
      const text = comment.body("raw_text", "text");
      return {
        ...{
          number: comment.number("count") ?? index,
          author: authorOf(comment),
          at: timeOf(comment),
          text,
          private: comment.isSet("is_private"),
        },
        attachment: /^\s*Comment on/.test(comment.body("text")) ? null : comment.number("attachment_id"),
        format: comment.isSet("is_markdown") ? "markdown" : "plain",
      };
    }),
    attachments: of.records("attachments").map((file) => {
      const data = file.body("data");
      const content = data ? new Spool(folder).write(Buffer.from(data, "base64")) : null;
      return {
        ...{
          number: file.ids("id")[0] ?? null,
          content,
          size: content?.size ?? file.number("size") ?? 0,
          flags: flagsOf(file),
        },
        ...{
          filename: file.text("file_name") ?? "",
          description: file.text("summary", "description") ?? "",
          contentType: file.text("content_type") ?? "",
        },
        ...{ patch: file.isSet("is_patch"), obsolete: file.isSet("is_obsolete"), private: file.isSet("is_private") },
        ...{ author: authorOf(file), at: timeOf(file) },
      };
    }),
    history: of.records("history").flatMap((edit) => editsOf(edit, timeOf(edit), note)),
  };
}

export function bugzillaPart(of: Loose, reference: number, reading: Reading): ForeignBug {
  const unknown = { source: reading.options.source ?? "", product: "", summary: "", status: { name: "", open: true } };
  return foreignBug({ ...unknown, reference, extent: "part", ...partsOf(of, reading) }, "");
}

export function bugzillaBug(of: Loose, reference: number, reading: Reading): ForeignBug {
  const { options, note } = reading;
  const [created, updated] = [of.text("creation_time"), of.text("last_change_time")];
  if (!created) throw new Unreadable("noCreationTime");
  const createdAt = parseTime(created, options, note);
  const [resolution, source] = [of.texts("resolution"), of.text("_source")];
  const status = of.text("status") ?? (resolution.length > 0 ? "RESOLVED" : "UNCONFIRMED");
  const deadline = of.text("deadline");
  const parts = partsOf(of, reading);
  const description = of.body("description");
  const reporter = peopleOf(of, "creator", "reporter")[0] ?? nobody();
  if (description && parts.comments.length === 0)
    parts.comments.push({
      number: 0,
      author: reporter,
      at: createdAt,
      text: description,
      private: false,
      attachment: null,
    });
  if (!of.has("groups")) note("warning", "noGroups");
  if (of.text("classification") !== "Unclassified" && of.has("classification")) of.keep("classification");
  if (of.number("remaining_time")) of.keep("remaining_time");
  return foreignBug(
    {
      ...{
        source: options.source ?? source ?? "",
        reference,
        extent: of.has("groups") && of.has("cc") ? "whole" : "some",
        reporter,
        ...parts,
      },
      ...{ product: of.text("product") ?? options.product ?? UNNAMED_PRODUCT, summary: of.body("summary") },
      status: { name: status, open: of.isSet("is_open", isOpenStatus(status) ?? resolution.length === 0) },
      options: {
        ...{
          resolution,
          component: of.texts("component"),
          version: of.texts("version"),
          milestone: of.texts("target_milestone"),
        },
        ...{
          priority: of.texts("priority"),
          severity: of.texts("severity"),
          platform: of.texts("platform"),
          os: of.texts("op_sys"),
        },
        keywords: of.texts("keywords"),
      },
      ...{
        assignee: peopleOf(of, "assigned_to")[0] ?? null,
        qaContact: peopleOf(of, "qa_contact")[0] ?? null,
        cc: peopleOf(of, "cc"),
      },
      ...{ groups: of.texts("groups"), flags: flagsOf(of), aliases: of.texts("alias") },
      links: { dependsOn: of.ids("depends_on"), blocks: of.ids("blocks"), duplicateOf: of.ids("dupe_of") },
      plain: {
        updatedAt: updated ? parseTime(updated, options, note) : createdAt,
        ...{
          url: of.text("url"),
          whiteboard: of.text("whiteboard"),
          deadline: deadline && parseDay(deadline, undefined),
        },
        ...{ estimatedHours: of.number("estimated_time") || null, spentHours: of.number("actual_time") || null },
        ...{
          seeAlso: of.texts("see_also"),
          votes: of.number("votes") ?? 0,
          everConfirmed: of.isSet("is_confirmed", true),
        },
        ...{ reporterAccess: of.isSet("is_creator_accessible", true), ccAccess: of.isSet("is_cc_accessible", true) },
      },
      others: of.rest(/^(id|update_token|comment_count|duplicates)$/),
    },
    createdAt,
  );
}
