import { Readable } from "node:stream";
import { shownValueOf } from "@lacewing/access";
import {
  type AttachmentView,
  type BugView,
  type ChangeView,
  differences,
  type Field,
  invalid,
  ops,
  readFlagText,
  wellKnown,
} from "@lacewing/contracts";
import { decodeBase64 } from "./decode-base64.ts";
import { commentNumber, PRIVATE_GROUP, restChange } from "./read-bugs.ts";
import { fieldFor, numberFor, type RestCall, type RestMethod, RestParameters, toSeconds } from "./rest-call.ts";

const asParameters = (value: unknown): RestParameters => new RestParameters({ ...(value as object) });

/** The flags after Bugzilla's changes of them: one of a name replaces that which is there, and `X` removes it. */
function changedFlags(held: string[], given: unknown): string[] {
  return [given ?? []]
    .flat()
    .map(asParameters)
    .reduce((flags, change) => {
      const byId = flags.find((flag) => String(numberFor(flag)) === change.text("id"));
      const name = byId ? (readFlagText(byId)?.name ?? "") : change.required("name");
      const old = byId ?? (change.isSet("new") ? undefined : flags.find((flag) => readFlagText(flag)?.name === name));
      const [status, requestee] = [change.required("status"), change.text("requestee")];
      const flag = name + status + (requestee && status === "?" ? `(${requestee})` : "");
      return [...flags.filter((each) => each !== old), ...(status === "X" ? [] : [flag])];
    }, held);
}

function toValue({ catalog }: RestCall, field: Field, given: unknown): unknown {
  const isRelative = typeof given === "object" && given !== null && !Array.isArray(given);
  const { set, add, remove } = isRelative
    ? (given as Record<string, unknown[] | undefined>)
    : { set: given, add: undefined, remove: undefined };
  if (field.id === "alias") return [set ?? add ?? []].flat()[0] ?? null;
  if (set === undefined) return { add, remove };
  if (
    field.id === "status" &&
    String(set).toUpperCase() === "CLOSED" &&
    catalog.findOptions("status", "CLOSED").length === 0
  ) {
    return catalog.option(wellKnown.resolved)?.name;
  }
  return set === "---" ? null : set;
}

/** The parameters that are fields, as our operations take them, and the names of the others. */
function toValues(call: RestCall, before?: BugView): { values: Record<string, unknown>; others: string[] } {
  const { catalog, directory, parameters } = call;
  const [values, others]: [Record<string, unknown>, string[]] = [{}, []];
  for (const [name, given] of Object.entries(parameters.all)) {
    const field = fieldFor({ caller: call.visit.caller, catalog }, name);
    if (!field || field.computed) others.push(name);
    else
      values[field.name] =
        field.id === "flags" ? changedFlags(before?.flags ?? [], given) : toValue(call, field, given);
  }
  if (values.groups && !directory.findGroup(PRIVATE_GROUP)) {
    const { add, remove } = (Array.isArray(values.groups) ? { add: values.groups } : values.groups) as Record<
      string,
      string[] | undefined
    >;
    if (add?.includes(PRIVATE_GROUP) || remove?.includes(PRIVATE_GROUP))
      values.private = add?.includes(PRIVATE_GROUP) ?? false;
    const real = (names?: string[]): string[] | undefined => names?.filter((name) => name !== PRIVATE_GROUP);
    values.groups = { add: real(add), remove: real(remove) };
  }
  if (Number(parameters.text("work_time")))
    values.spentHours = (before?.spentHours ?? 0) + Number(parameters.text("work_time"));
  return { values, others };
}

export const createBug: RestMethod = async (call) => {
  const { visit, parameters } = call;
  const { values, others } = toValues(call);
  const unknown = others.find(
    (name) => !["description", "comment", "comment_is_private", "is_markdown", "work_time"].includes(name),
  );
  if (unknown) throw invalid("unknownInput", { field: unknown });
  const [product = "", , , summary = ""] = ["product", "component", "version", "summary"].map((field) => {
    if (String(values[field] ?? "").trim() === "") throw invalid("required", { field });
    return String(values[field]);
  });
  const [description, isPrivate] = [
    parameters.text("description") || parameters.text("comment"),
    parameters.isSet("comment_is_private"),
  ];
  const { id } = await visit.call(ops.createBug, {
    ...values,
    product,
    summary,
    description: isPrivate ? "" : description,
  });
  // As a description it would be public for a moment, and be mailed.
  if (isPrivate && description) await visit.call(ops.addComment, { bug: id, text: description, private: true });
  return { id };
};

function differing(call: RestCall, before: BugView, after: BugView): object {
  const changes = call.catalog.fields.flatMap((field) => {
    const [old = [], now = []] = [before, after].map((bug) => [shownValueOf(bug, field) ?? []].flat());
    const [from, to] = [old.filter((item) => !now.includes(item)), now.filter((item) => !old.includes(item))];
    if (field.computed || from.length + to.length === 0) return [];
    const { field_name, ...change } = restChange(call, { field: field.name, from, to } as ChangeView);
    return [[field_name, change]];
  });
  return Object.fromEntries(changes);
}

function editOf(call: RestCall, before: BugView): Record<string, unknown> {
  const { parameters, catalog } = call;
  const { values } = toValues(call, before);
  const closes = before.open && catalog.findOptions("status", String(values.status))[0]?.open === false;
  if (closes && !values.resolution && !values.duplicateOf) throw invalid("required", { field: "resolution" });
  const [component] = catalog.findOptions(
    "component",
    String(values.component ?? before.component),
    catalog.findProduct(String(values.product ?? before.product))?.id,
  );
  const loginOf = (id?: string | null): string | null => call.directory.person(id ?? "")?.login ?? null;
  if (parameters.isSet("reset_assigned_to")) values.assignee = loginOf(component?.defaultAssignee);
  if (parameters.isSet("reset_qa_contact")) values.qaContact = loginOf(component?.defaultQaContact);
  // Ignoring these would leave open what the caller means to close.
  const unheeded = ["comment_is_private", "is_cc_accessible", "is_creator_accessible"].find(
    (name) => parameters.has(name) && (name.startsWith("comment") || !parameters.isSet(name)),
  );
  if (unheeded) throw invalid("unsupportedParameter", { field: unheeded });
  const said =
    typeof parameters.all.comment === "string"
      ? asParameters({ body: parameters.all.comment })
      : asParameters(parameters.all.comment);
  return { ...values, comment: { text: said.text("body") || said.text("comment"), private: said.isSet("is_private") } };
}

export const updateBugs: RestMethod = async (call) => {
  const { visit, parameters, id = "" } = call;
  // By number, since a list can name one bug twice.
  const held = new Map<number, BugView>();
  for (const reference of parameters.has("ids") ? parameters.items("ids") : [id]) {
    const bug = await visit.call(ops.getBug, { bug: reference });
    held.set(bug.id, bug);
  }
  const bugs: object[] = [];
  for (const before of held.values()) {
    const after = await visit.call(ops.updateBug, { ...editOf(call, before), bug: before.id });
    bugs.push({
      id: after.id,
      alias: after.alias ? [after.alias] : [],
      last_change_time: toSeconds(after.updatedAt),
      changes: differing(call, before, after),
    });
  }
  return { bugs };
};

export const addComment: RestMethod = async ({ visit, parameters, id: bug = "" }) => {
  const text = parameters.required("comment");
  const before = await visit.call(ops.getBug, { bug });
  const comment = await visit.call(ops.addComment, {
    bug,
    text,
    private: parameters.isSet("is_private") || parameters.isSet("private"),
  });
  const hours = Number(parameters.text("work_time"));
  if (hours) await visit.call(ops.updateBug, { bug, spentHours: (before.spentHours ?? 0) + hours });
  return { id: commentNumber(before.id, comment) };
};

export const addAttachment: RestMethod = async ({ visit, parameters, id = "" }) => {
  const [patch, isPrivate] = [parameters.isSet("is_patch"), parameters.isSet("is_private")];
  const properties = {
    ...{
      filename: parameters.required("file_name"),
      description: parameters.text("summary"),
      private: isPrivate,
      patch,
    },
    contentType: patch ? "text/plain" : parameters.required("content_type"),
  };
  const data = parameters.required("data");
  const comment = { text: parameters.text("comment"), private: isPrivate };
  const ids: number[] = [];
  for (const bug of parameters.has("ids") ? parameters.items("ids") : [id]) {
    // Asked first, so that a refused comment does not leave its attachment behind.
    if (comment.text.trim()) await visit.call(ops.checkComment, { bug, ...comment });
    const { id: attachment } = await visit.upload(
      ops.addAttachment,
      { bug, ...properties },
      Readable.from(decodeBase64(data)),
    );
    if (parameters.has("flags"))
      await visit.call(ops.updateAttachment, { attachment, flags: changedFlags([], parameters.all.flags) });
    if (comment.text.trim()) await visit.call(ops.addComment, { bug, ...comment });
    ids.push(attachment);
  }
  return { ids };
};

export const updateAttachments: RestMethod = async ({ visit, parameters, id = "" }) => {
  const unheeded = ["file_name", "content_type", "is_patch"].find((name) => parameters.has(name));
  if (unheeded) throw invalid("unsupportedParameter", { field: unheeded });
  const mark = (name: string): boolean | undefined => (parameters.has(name) ? parameters.isSet(name) : undefined);
  const shown = (file: AttachmentView): Record<string, string> => ({
    ...{ summary: file.description, "flagtypes.name": file.flags.join(", ") },
    ...{ is_obsolete: String(Number(file.obsolete)), is_private: String(Number(file.private)) },
  });
  const attachments: object[] = [];
  for (const attachment of parameters.has("ids") ? parameters.items("ids") : [id]) {
    const before = await visit.call(ops.getAttachment, { attachment });
    const comment = {
      bug: before.bug,
      text: parameters.text("comment"),
      private: mark("is_private") ?? before.private,
    };
    if (comment.text.trim()) await visit.call(ops.checkComment, comment);
    const after = await visit.call(ops.updateAttachment, {
      ...{
        attachment,
        obsolete: mark("is_obsolete"),
        private: mark("is_private"),
        flags: parameters.has("flags") ? changedFlags(before.flags, parameters.all.flags) : undefined,
      },
      description: parameters.has("summary") ? parameters.text("summary") : undefined,
    });
    if (comment.text.trim()) await visit.call(ops.addComment, { ...comment, private: after.private });
    const changes = differences(shown(before), shown(after)).map(({ field, from, to }) => [
      field,
      { removed: from, added: to },
    ]);
    attachments.push({
      id: after.id,
      last_change_time: toSeconds(new Date().toISOString()),
      changes: Object.fromEntries(changes),
    });
  }
  return { attachments };
};
