import {
  type AttachmentView,
  type BugDetail,
  type BugList,
  type BugView,
  type ChangeView,
  type CommentView,
  type EntryView,
  invalid,
  isProblem,
  type List,
  limits,
  notFound,
  ops,
  readFlagText,
  type ShownValue,
  SOURCE_FIELD,
  wellKnown,
} from "@lacewing/contracts";
import { printQuery } from "@lacewing/query";
import { pacer } from "@lacewing/service";
import { numberFor, personDetail, type RestCall, type RestMethod, restNameOf, toSeconds } from "./rest-call.ts";
import { Base64Content } from "./send-answer.ts";
import { toQuery } from "./to-query.ts";

/** Bugzilla's own ceiling on a search. */
const MOST_RESULTS = 10_000;
const COMMENTS_PER_BUG = 1_000_000;

function restFlags(flags: string[], at: string): object[] {
  return flags.map((flag) => {
    const { name = "", status, requestee } = readFlagText(flag) ?? {};
    return {
      id: numberFor(flag),
      type_id: numberFor(name),
      name,
      status,
      requestee,
      creation_date: toSeconds(at),
      modification_date: toSeconds(at),
    };
  });
}

function customValue({ catalog }: RestCall, name: string, value: ShownValue): ShownValue {
  const type = catalog.findField(name)?.type;
  if (type === "dateTime" && value) return toSeconds(String(value));
  return value ?? (type === "choice" ? "---" : type === "text" || type === "longText" ? "" : null);
}

function restBug(call: RestCall, bug: BugView): object {
  const { catalog, parameters } = call;
  const people = (name: string, login: string | null): object => ({
    [name]: login ?? "",
    ...(login && { [`${name}_detail`]: personDetail(call, login) }),
  });
  return parameters.pick({
    ...{ id: bug.id, alias: bug.alias ? [bug.alias] : [], summary: bug.summary, classification: "Unclassified" },
    ...{
      product: catalog.findProduct(bug.product)?.name,
      component: bug.component,
      version: bug.version ?? "unspecified",
    },
    ...{ status: bug.status, resolution: bug.resolution ?? "", dupe_of: bug.duplicateOf, is_open: bug.open },
    is_confirmed: bug.status !== catalog.option(wellKnown.unconfirmed)?.name,
    ...{ priority: bug.priority ?? "---", severity: bug.severity ?? "---", target_milestone: bug.milestone ?? "---" },
    ...{
      platform: bug.platform ?? "All",
      op_sys: bug.os ?? "All",
      keywords: bug.keywords,
      url: bug.url ?? "",
      whiteboard: bug.whiteboard ?? "",
    },
    ...{
      ...people("creator", bug.reporter),
      ...people("assigned_to", bug.assignee),
      ...people("qa_contact", bug.qaContact),
    },
    ...{
      cc: bug.cc,
      cc_detail: bug.cc.map((login) => personDetail(call, login)),
      flags: restFlags(bug.flags, bug.updatedAt),
    },
    ...{ depends_on: bug.dependsOn, blocks: bug.blocks, see_also: bug.seeAlso, deadline: bug.deadline },
    ...{ estimated_time: bug.estimatedHours ?? 0, actual_time: bug.spentHours ?? 0 },
    remaining_time: Math.max(0, (bug.estimatedHours ?? 0) - (bug.spentHours ?? 0)),
    // A tool that copies bugs elsewhere goes by their groups.
    ...{
      groups: [...bug.groups, ...(bug.private ? [PRIVATE_GROUP] : [])],
      is_cc_accessible: true,
      is_creator_accessible: true,
    },
    ...{
      creation_time: toSeconds(bug.createdAt),
      last_change_time: toSeconds(bug.updatedAt),
      update_token: String(bug.revision),
    },
    ...Object.fromEntries(
      Object.entries(bug.fields).map(([name, value]) => [
        `cf_${name.replace(/^cf_/, "")}`,
        customValue(call, name, value),
      ]),
    ),
  });
}

/** The group that stands for the private mark. */
export const PRIVATE_GROUP = "private";

async function eachBug<Result>(
  { visit, parameters, id = "" }: RestCall,
  read: (bug: BugDetail) => Promise<Result> | Result,
): Promise<Result[]> {
  const results: Result[] = [];
  for (const bug of new Set([id, ...parameters.items("ids")].slice(0, limits.bulkEdit)))
    results.push(await read(await visit.call(ops.getBug, { bug })));
  return results;
}

export const getBugs: RestMethod = async (call) => ({
  bugs: await eachBug(call, (bug) => restBug(call, bug)),
  faults: [],
});

export const searchBugs: RestMethod = async (call) => {
  const { visit, parameters } = call;
  if (parameters.has("offset") && !parameters.has("limit")) throw invalid("required", { field: "limit" });
  const count = (field: string): number => {
    if (!/^\d*$/.test(parameters.text(field))) throw invalid("notANumber", { field, value: parameters.text(field) });
    return Number(parameters.text(field));
  };
  const [offset, limit] = [count("offset"), Math.min(count("limit") || MOST_RESULTS, MOST_RESULTS)];
  const { root, sort } = toQuery({ ...call, caller: visit.caller }, parameters);
  const q = printQuery({ root, sort: sort.length > 0 ? sort : [{ name: "id", descending: false }] });
  const bugs: object[] = [];
  const pace = pacer();
  let [seen, cursor]: [number, string | undefined] = [0, undefined];
  do {
    const found: BugList = await visit.call(ops.searchBugs, {
      q,
      cursor,
      limit: Math.min(limits.page, offset + limit - seen),
      count: "none",
    });
    for (const bug of found.items) if (seen++ >= offset) bugs.push(await pace(() => restBug(call, bug)));
    cursor = found.next ?? undefined;
  } while (cursor && bugs.length < limit);
  return { bugs };
};

async function historyOf({ visit }: RestCall, bug: number): Promise<EntryView[]> {
  const entries: EntryView[] = [];
  for (let cursor: string | null | undefined; cursor !== null; ) {
    const page: List<EntryView> = await visit.call(ops.listHistory, { bug, cursor, limit: limits.page });
    entries.push(...page.items);
    cursor = page.next;
  }
  return entries;
}

/** It holds the bug's number, so that the comment can be found by it alone. A private comment has no number of its own. */
export const commentNumber = (bug: number, { id, number }: CommentView): number =>
  bug * COMMENTS_PER_BUG + (number ?? COMMENTS_PER_BUG / 2 + (numberFor(id) % (COMMENTS_PER_BUG / 2)));

async function commentsOf(call: RestCall, bug: number) {
  const entries = (await historyOf(call, bug)).flatMap(({ comment, attachment }) =>
    comment ? { comment, attachment } : [],
  );
  return entries.map(({ comment, attachment }, count) => ({
    ...{
      id: commentNumber(bug, comment),
      bug_id: bug,
      count,
      text: comment.text,
      creator: comment.author,
      is_private: comment.private,
    },
    ...{
      time: toSeconds(comment.createdAt),
      creation_time: toSeconds(comment.createdAt),
      attachment_id: attachment?.id ?? null,
      tags: [],
    },
  }));
}

function isNewFor({ parameters }: RestCall): (instant: string) => boolean {
  const value = parameters.text("new_since");
  const since = value
    ? Date.parse(value.includes("T") && /\d$/.test(value) && !/[+-]\d\d:?\d\d$/.test(value) ? `${value}Z` : value)
    : 0;
  if (Number.isNaN(since)) throw invalid("notADateTime", { field: "new_since", value });
  return (instant) => Date.parse(instant) > since;
}

export const getComments: RestMethod = async (call) => {
  const isNew = isNewFor(call);
  const bugs = await eachBug(call, async ({ id }) => {
    const comments = (await commentsOf(call, id)).filter(({ time }) => isNew(time));
    return [id, { comments: comments.map((comment) => call.parameters.pick(comment)) }];
  });
  return { bugs: Object.fromEntries(bugs), comments: {} };
};

export const getCommentById: RestMethod = async (call) => {
  const all = await commentsOf(call, Math.floor(Number(call.id) / COMMENTS_PER_BUG) || 0).catch((error: unknown) =>
    isProblem(error, 404) ? [] : Promise.reject(error),
  );
  const found = all.find(({ id }) => String(id) === call.id);
  if (!found) throw notFound("noSuchComment");
  return { bugs: {}, comments: { [found.id]: call.parameters.pick(found) } };
};

export function restChange(
  { catalog }: RestCall,
  { field: name, from, to }: ChangeView,
): { field_name: string; removed: string; added: string } {
  const field = catalog.findField(name);
  const textOf = (value: ShownValue): string =>
    field?.id === "product"
      ? (catalog.findProduct(String(value))?.name ?? "")
      : [value ?? []]
          .flat()
          .map((item) => (typeof item === "boolean" ? Number(item) : item))
          .join(", ");
  const other = name
    .replace(/^attachment\.(?=obsolete|private)/, "attachments.is")
    .replace(/^attachment\./, "attachments.")
    .replace(SOURCE_FIELD, "");
  return {
    field_name: /(^|\.)flags$/.test(name) ? "flagtypes.name" : field ? restNameOf(field) : other,
    removed: textOf(from),
    added: textOf(to),
  };
}

export const getHistory: RestMethod = async (call) => {
  const isNew = isNewFor(call);
  const bugs = await eachBug(call, async ({ id, alias }) => {
    const edits = (await historyOf(call, id)).filter(({ changes, at }) => changes.length > 0 && isNew(at));
    const history = edits.map(({ at, author, changes, attachment }) => ({
      ...{ when: toSeconds(at), who: author },
      changes: changes.map((change) => ({ ...restChange(call, change), attachment_id: attachment?.id })),
    }));
    return { id, alias: alias ? [alias] : [], history };
  });
  return { bugs };
};

async function restAttachment({ visit, parameters }: RestCall, file: AttachmentView): Promise<object> {
  const content =
    file.hasContent && parameters.wants("data")
      ? await (await visit.download(ops.downloadAttachment, { attachment: file.id })).body.toArray()
      : [];
  return parameters.pick({
    ...{
      id: file.id,
      bug_id: file.bug,
      file_name: file.filename,
      summary: file.description,
      content_type: file.contentType,
      size: file.size,
    },
    ...{
      is_private: Number(file.private),
      is_obsolete: Number(file.obsolete),
      is_patch: Number(file.patch),
      creator: file.author,
    },
    ...{
      creation_time: toSeconds(file.createdAt),
      last_change_time: toSeconds(file.createdAt),
      flags: restFlags(file.flags, file.createdAt),
    },
    data: new Base64Content(content),
  });
}

export const getAttachments: RestMethod = async (call) => {
  const bugs = await eachBug(call, async ({ id }) => {
    const files: object[] = [];
    for (const file of (await call.visit.call(ops.listAttachments, { bug: id })).items)
      files.push(await restAttachment(call, file));
    return [id, files];
  });
  return { bugs: Object.fromEntries(bugs), attachments: {} };
};

export const getAttachmentById: RestMethod = async (call) => {
  const file = await call.visit.call(ops.getAttachment, { attachment: call.id });
  return { bugs: {}, attachments: { [file.id]: await restAttachment(call, file) } };
};
