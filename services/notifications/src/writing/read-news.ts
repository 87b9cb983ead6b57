import type { MailPreferences } from "@lacewing/contracts";
import {
  type AttachmentView,
  type Caller,
  type CommentView,
  type EntryView,
  type Identity,
  type List,
  limits,
  ops,
} from "@lacewing/contracts";
import type { Client } from "@lacewing/service";
import type { TaggedBug, TagReader } from "@lacewing/templating";
import { wantedReasons } from "../preferences/wanted.ts";
import type { Item } from "../queue/delivery-model.ts";
import type { Reason } from "../queue/recipients.ts";
import { unlessHidden } from "../unless-hidden.ts";

/** One change of a bug, as the person who is told of it may see it. */
export interface News {
  reader: TagReader;
  recipient: Caller;
  bug: TaggedBug;
  entry: EntryView;
  isNew: boolean;
  /** Set when `entry` stands for a later edit of its comment. */
  isCorrection?: boolean;
  reasons: Reason[];
  /** These three are empty unless a template shows them. */
  comments: CommentView[];
  history: EntryView[];
  attachments: AttachmentView[];
}

export async function readAll<Each>(
  readPage: (page: { limit: number; cursor?: string }) => Promise<List<Each>>,
): Promise<Each[]> {
  const all: Each[] = [];
  let cursor: string | undefined;
  do {
    const page = await readPage({ limit: limits.page, cursor });
    all.push(...page.items);
    cursor = page.next ?? undefined;
  } while (cursor);
  return all;
}

/** The entry's other parts are old news, and it was its comment's editor who made the mention. */
function asCorrected(
  { directory }: TagReader,
  entry: EntryView,
  { editor, at }: NonNullable<Item["correction"]>,
): EntryView {
  return { ...entry, author: directory.person(editor)?.login ?? entry.author, at, changes: [], attachment: null };
}

/** Undefined when the person may see nothing of the change, or has no reason that they may know of and want mail for. */
export async function readNews(
  client: Client,
  { token, caller }: Identity,
  reader: TagReader,
  item: Item,
  preferences: MailPreferences,
): Promise<News | undefined> {
  const change = await unlessHidden(client.call(ops.getChange, { bug: item.about.bug, entry: item.entry }, token));
  if (!change) return undefined;
  const { bug } = change;
  const { isNew, correction } = item;
  const entry = correction ? asCorrected(reader, change.entry, correction) : change.entry;
  const known = item.reasons.filter((reason) => reason !== "mentioned" || entry.comment);
  const reasons = wantedReasons(preferences, known, entry, isNew, item.filedWith);
  if (reasons.length === 0) return undefined;
  const unread = { comments: [], history: [], attachments: [] };
  return {
    reader,
    recipient: caller,
    bug: { ...bug, lastComment: "" },
    entry,
    isNew,
    isCorrection: correction !== undefined,
    reasons,
    ...unread,
  };
}

/** Reads those of a bug's lists that these tags show. */
export async function withLists(client: Client, token: string, news: News, uses: Set<string>): Promise<News> {
  const bug = news.bug.id;
  const shows = (start: string): boolean => [...uses].some((name) => name.startsWith(start));
  const [comments, history, attachments] = await Promise.all([
    shows("comment") || uses.has("resolution")
      ? readAll((page) => client.call(ops.listComments, { bug, ...page }, token))
      : [],
    shows("audit") ? readAll((page) => client.call(ops.listHistory, { bug, ...page }, token)) : [],
    shows("fileAttachment") ? readAll((page) => client.call(ops.listAttachments, { bug, ...page }, token)) : [],
  ]);
  return {
    ...news,
    bug: { ...news.bug, lastComment: comments.at(-1)?.text ?? "" },
    comments: shows("comment") ? comments : comments.slice(-1),
    history,
    attachments,
  };
}
