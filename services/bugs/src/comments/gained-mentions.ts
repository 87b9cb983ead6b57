import type { Directory } from "@lacewing/contracts";
import { type Database, pacer, type Transaction } from "@lacewing/service";
import type { StoredComment } from "../history/entry-model.ts";
import { CommentVersions } from "./comment-versions.ts";
import { mentionsIn } from "./mentions.ts";

interface GainedMentions {
  mentioned: string[];
  /** Those among them whom a private text mentioned. Whoever could read that has been told. */
  inPrivate: string[];
}

/**
 * Whom an edit of a comment mentions for the first time. A mention that is taken out and put back is not new, and those
 * in a private comment are new when it is first made public. Call it before the edit's own version is kept.
 */
export async function gainedMentions(
  db: Database,
  { session }: Transaction,
  directory: Directory,
  { id, old, now }: { id: string; old: StoredComment; now: StoredComment },
): Promise<GainedMentions> {
  const isPublished = old.number === null && now.number !== null;
  const pace = pacer();
  const namedIn = ({ text, format }: Pick<StoredComment, "text" | "format">): Promise<string[]> =>
    pace(() => mentionsIn(text, directory, format));
  const held = await namedIn(old);
  let mentioned = (await namedIn(now)).filter((person) => isPublished || !held.includes(person));
  if (mentioned.length === 0) return { mentioned, inPrivate: [] };

  const inPrivate = new Set(held);
  for await (const version of CommentVersions(db).find({ comment: id }, null, { session }).lean()) {
    const named = await namedIn(version);
    if (version.private) for (const person of named) inPrivate.add(person);
    else mentioned = mentioned.filter((person) => !named.includes(person));
    if (mentioned.length === 0) break;
  }
  return { mentioned, inPrivate: mentioned.filter((person) => inPrivate.has(person)) };
}
