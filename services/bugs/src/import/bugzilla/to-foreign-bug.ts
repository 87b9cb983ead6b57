import type { ForeignPerson } from "@lacewing/contracts";
import { isRealDay } from "../../editing/parse-item.ts";
import {
  type ForeignAttachment,
  type ForeignBug,
  type ForeignComment,
  type ForeignFlag,
  nobody,
  type Reading,
  splitList,
  UNNAMED_PRODUCT,
  Unreadable,
  unlessUnreadable,
} from "../foreign-bug.ts";
import { parseTime } from "../reading/parse-time.ts";
import { Spool } from "../reading/spool.ts";
import { isOpenStatus } from "../statuses.ts";
import { Children } from "./children.ts";
import type { Element } from "./read-elements.ts";

const timeOf = ({ options, note }: Reading, text: string): string => parseTime(text, options, note);

const KEY = /^[^\s-]{1,64}-\d{1,15}$/;

const wholeNumber = (text: string): number | null => (/^\d{1,15}$/.test(text) ? Number(text) : null);
const hours = (text: string): number | null => (/^\d{1,15}(\.\d+)?$/.test(text) ? Number(text) : null);

function flagsOf(of: Children): ForeignFlag[] {
  const person = (login?: string): ForeignPerson | null => (login ? { login, name: "" } : null);
  return of
    .elements("flag")
    .flatMap(({ attributes: { name, status, setter, requestee } }) =>
      name && (status === "?" || status === "+" || status === "-")
        ? { name, status, setter: person(setter), requestee: person(requestee) }
        : [],
    );
}

function noteRest(of: Children, parent: string, { note }: Reading, ...ignored: string[]): void {
  for (const name of of.rest(...ignored).keys()) note("warning", "detailNotKept", { name: `${parent}/${name}` });
}

function commentOf(element: Element, index: number, reading: Reading, createdAt: string): ForeignComment {
  const of = new Children(element);
  const when = of.text("bug_when");
  const text = of.elements("thetext")[0]?.text ?? "";
  const attachment = of.parsed("attachid", wholeNumber);
  const comment = {
    number: of.parsed("comment_count", wholeNumber) ?? index,
    author: of.people("who")[0] ?? nobody(),
    at: when ? timeOf(reading, when) : createdAt,
    text,
    private: of.isSet("isprivate"),
    format: element.attributes.format === "markdown" ? ("markdown" as const) : undefined,
    // A review of an attachment names it too, but did not bring it.
    attachment: /^\s*(Comment on|\(From update of)/.test(text) ? null : attachment,
  };
  noteRest(of, "long_desc", reading, "commentid");
  return comment;
}

/** The first comment that names each attachment. Older versions name it only in the text. */
function announcementsIn(comments: ForeignComment[]): Map<number | null, ForeignComment> {
  const named = comments.flatMap((comment) => {
    const inText = Array.from(comment.text.matchAll(/attachment \(id=(\d{1,15})\)/g), ([, digits]) => Number(digits));
    return [comment.attachment, ...inText].map((number) => [number, comment] as const);
  });
  return new Map(named.reverse());
}

function attachmentOf(
  element: Element,
  reading: Reading,
  announcements: Map<number | null, ForeignComment>,
  filed: Pick<ForeignComment, "author" | "at">,
) {
  const of = new Children(element);
  const number = of.parsed("attachid", wholeNumber);
  const date = of.text("date");
  const [data] = of.elements("data");
  const given = data && (data.content ?? new Spool(reading.folder).write(Buffer.from(data.text)));
  const size = of.parsed("size", wholeNumber);
  // A deleted attachment keeps its element, with nothing in it.
  const content = given && (given.size > 0 || size === 0) ? given : null;
  if (content && size !== null && size !== content.size)
    reading.note("warning", "attachmentSize", { id: String(number) });
  const announced = announcements.get(number);
  const attachment: ForeignAttachment = {
    ...{ number, content, size: content?.size ?? size ?? 0, flags: flagsOf(of) },
    filename: of.text("filename") ?? "",
    description: of.text("desc") ?? "",
    contentType: of.text("type") ?? of.text("ctype") ?? "",
    patch: of.isSet("ispatch"),
    obsolete: of.isSet("isobsolete"),
    private: of.isSet("isprivate"),
    author: of.people("attacher")[0] ?? (announced ?? filed).author,
    at: date ? timeOf(reading, date) : (announced ?? filed).at,
  };
  noteRest(of, "attachment", reading, "token", "delta_ts");
  return attachment;
}

function linksOf(of: Children, name: string): number[] {
  return of.texts(name).flatMap((text) => text.split(/[\s,]+/).flatMap((each) => wholeNumber(each) ?? []));
}

function readBug(of: Children, source: string, number: number, reading: Reading): ForeignBug {
  const described = of.elements("long_desc");
  const created = of.text("creation_ts") ?? (described[0] && new Children(described[0]).text("bug_when"));
  if (!created) throw new Unreadable("noCreationTime");
  const createdAt = timeOf(reading, created);
  const updated = of.text("delta_ts");
  const comments = described.map((element, index) => commentOf(element, index, reading, createdAt));
  const reporter = of.people("reporter")[0] ?? comments[0]?.author ?? nobody();
  const resolution = of.texts("resolution");
  const status = of.text("bug_status") ?? (resolution.length > 0 ? "RESOLVED" : "UNCONFIRMED");
  // These two only count as fields of their own when they say something.
  of.parsed("classification", (text) => (text === "Unclassified" ? text : null));
  of.parsed("remaining_time", (text) => (hours(text) === 0 ? 0 : null));

  const { key, related = "" } = of.elements("bug_id")[0]?.attributes ?? {};
  const groups = of.elements("group");
  const announcements = announcementsIn(comments);
  return {
    ...{
      source,
      reference: number,
      number,
      key: key && KEY.test(key) ? key : undefined,
      extent: "whole",
      reporter,
      comments,
      history: [],
    },
    product: of.text("product") ?? UNNAMED_PRODUCT,
    summary: (of.elements("short_desc")[0]?.text ?? "").replace(/\s+/g, " ").trim() || `#${number}`,
    status: { name: status, open: isOpenStatus(status) ?? resolution.length === 0 },
    options: {
      resolution,
      component: [of.text("component") ?? "General"],
      version: of.texts("version"),
      milestone: of.texts("target_milestone"),
      priority: of.texts("priority"),
      severity: of.texts("bug_severity"),
      platform: of.texts("rep_platform"),
      os: of.texts("op_sys"),
      keywords: of.texts("keywords").flatMap((text) => splitList(text)),
    },
    assignee: of.people("assigned_to")[0] ?? null,
    qaContact: of.people("qa_contact")[0] ?? null,
    cc: of.people("cc"),
    groups: groups
      .filter(({ attributes }) => !attributes.private)
      .map(({ text, attributes }) => text.trim() || attributes.name || `group ${attributes.id}`),
    flags: flagsOf(of),
    links: {
      related: related.split(" ").flatMap((each) => wholeNumber(each) ?? []),
      dependsOn: linksOf(of, "dependson"),
      blocks: linksOf(of, "blocked"),
      duplicateOf: linksOf(of, "dup_id"),
    },
    aliases: of.texts("alias"),
    plain: {
      createdAt,
      updatedAt: updated ? timeOf(reading, updated) : (comments.at(-1)?.at ?? createdAt),
      url: of.text("bug_file_loc"),
      whiteboard: of.text("status_whiteboard"),
      deadline: of.parsed("deadline", (text) => (isRealDay(text.slice(0, 10)) ? text.slice(0, 10) : null)),
      estimatedHours: of.parsed("estimated_time", hours) || null,
      spentHours: of.parsed("actual_time", hours) || null,
      seeAlso: of.texts("see_also"),
      votes: of.parsed("votes", wholeNumber) ?? 0,
      everConfirmed: of.isSet("everconfirmed", !/^UNCONFIRMED$/i.test(status)),
      reporterAccess: of.isSet("reporter_accessible", true),
      ccAccess: of.isSet("cclist_accessible", true),
      private: groups.some(({ attributes }) => attributes.private),
      closedAt: null,
    },
    attachments: of
      .elements("attachment")
      .map((each) => attachmentOf(each, reading, announcements, { author: reporter, at: createdAt })),
    others: of.rest("token", "comment_sort_order", "classification_id"),
  };
}

/** The bug in a `<bug>` element. One that holds none, or that cannot be read, is reported instead. */
export function toForeignBug(element: Element, source: string, reading: Reading): ForeignBug[] {
  const of = new Children(element);
  const id = of.text("bug_id") ?? "";
  const number = wholeNumber(id);
  const { error } = element.attributes;
  if (number && !error) return unlessUnreadable(id, reading.note, () => readBug(of, source, number, reading));
  if (error) reading.note("skipped", error === "NotFound" ? "notFound" : "notExported", { id, reason: error });
  else reading.note("failed", "noNumber", { id });
  return [];
}
