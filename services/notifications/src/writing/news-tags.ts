import type { Field } from "@lacewing/contracts";
import { bugTags, fullNameOf, productNameOf } from "@lacewing/templating";
import { type ChangeText, changeLine, changesOf, describeEntry, filedValuesOf } from "./describe-entry.ts";
import { type MailTags, type Tags, tagList } from "./fill-templates.ts";
import type { News } from "./read-news.ts";

function actionOf({ isNew, bug, entry, recipient }: News): string {
  if (isNew) return bug.assignee === recipient.login ? "createdForYou" : "created";
  const change = entry.changes.find(({ field }) => field === "assignee");
  if (!change) return "updated";
  return change.to === recipient.login ? "assignedToYou" : "reassigned";
}

function changesIn({ reader, bug, entry, isNew }: News): ChangeText[] {
  return isNew ? filedValuesOf(reader, bug) : changesOf(reader, bug.linked, entry);
}

function describeNews(news: News): string {
  const { reader, bug, entry, isNew, isCorrection, reasons } = news;
  const description = reader.words.t("mail.change.line", {
    field: reader.words.t("input.description"),
    outcome: entry.comment?.text ?? "",
  });
  if (isCorrection && entry.comment?.number === 0) return description;
  const lines = [describeEntry(reader, bug.linked, entry)];
  if (isNew) lines.push(...changesIn(news).map((change) => changeLine(reader, change)));
  if (isNew && reasons.includes("mentioned")) lines.push(description);
  return lines.join("\n");
}

/** A request wants an answer, so in a mail that shows flags it comes before the other reasons. */
function mainReasonOf({ reasons, isNew, entry }: News): string | undefined {
  const showsFlags = isNew || entry.changes.some(({ field }) => field === "flags" || field === "attachment.flags");
  return showsFlags && reasons.includes("asked") ? "asked" : reasons[0];
}

export function unsubscribeLinkOf({ reader, bug }: News): string {
  return `${reader.baseUrl}/unsubscribe?bug=${bug.key}`;
}

export const updateTags = {
  system: ({ reader }) => reader.words.terms.siteName ?? "",
  updateDate: ({ reader, entry }) => reader.times.dateTime(entry.at),
  updateUser: ({ entry }) => entry.author,
  updateUserName: ({ reader, entry }) => fullNameOf(reader, entry.author),
  settingsLink: ({ reader }) => `${reader.baseUrl}/settings/mail`,
} satisfies Tags<News>;

/** What a mail can say of one bug and its change. */
export function changeTags(fields: Field[]): Tags<News> {
  const ofBug = [...bugTags(fields)].map(([name, tag]) => [name, (news: News) => tag(news.bug, news.reader)]);
  const own: Tags<News> = {
    module: ({ reader, bug }) => productNameOf(reader, bug.product),
    action: (news) => news.reader.words.t(`mail.action.${actionOf(news)}`),
    updateDescription: describeNews,
    mailReason: (news) => news.reader.words.t(`mail.reason.${mainReasonOf(news)}`),
    unsubscribeLink: unsubscribeLinkOf,
  };
  return { ...Object.fromEntries(ofBug), ...own };
}

const lists: MailTags<News>["lists"] = {
  attachments: tagList(({ attachments }: News) => attachments, {
    fileAttachmentId: ({ id }) => String(id),
    fileAttachmentDate: ({ createdAt }, { reader }) => reader.times.dateTime(createdAt),
    fileAttachmentContentType: ({ contentType }) => contentType,
    fileAttachmentSize: ({ size }) => String(size),
    fileAttachmentDescription: ({ description, filename }) => description || filename,
    fileAttachmentName: ({ filename }) => filename,
    fileAttachmentLink: ({ id }, { reader }) => `${reader.baseUrl}/attachments/${id}`,
  }),
  comments: tagList(({ comments }: News) => comments, {
    commentDate: ({ createdAt }, { reader }) => reader.times.dateTime(createdAt),
    commentUser: ({ author }) => author,
    commentUserName: ({ author }, { reader }) => fullNameOf(reader, author),
    commentDescription: ({ text }) => text,
  }),
  history: tagList(({ history }: News) => history, {
    auditDate: ({ at }, { reader }) => reader.times.dateTime(at),
    auditUser: ({ author }) => author,
    auditUserName: ({ author }, { reader }) => fullNameOf(reader, author),
    auditDescription: (entry, { reader, bug }) => describeEntry(reader, bug.linked, entry),
  }),
  changes: tagList(changesIn, {
    changeField: ({ field }) => field,
    changeFrom: ({ from }) => from,
    changeTo: ({ to }) => to,
    changeOutcome: ({ outcome }) => outcome,
    changeDescription: (change, { reader }) => changeLine(reader, change),
  }),
  newComment: tagList(({ entry }: News) => (entry.comment?.text ? [entry.comment] : []), {
    newCommentText: ({ text }) => text,
    newCommentLabel: ({ number, private: isPrivate }, { reader }) =>
      reader.words.t(isPrivate ? "comment.private" : number === 0 ? "input.description" : "field.comment"),
  }),
};

/** The tags of the mail about one change, in a product with these fields. */
export function newsTags(fields: Field[]): MailTags<News> {
  return { tags: { ...changeTags(fields), ...updateTags }, lists };
}
