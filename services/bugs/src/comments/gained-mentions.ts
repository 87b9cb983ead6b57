import type { Directory } from "@lacewing/contracts";
import type { Database, Transaction } from "@lacewing/service";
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
  const held = mentionsIn(old.text, directory);
  let mentioned = mentionsIn(now.text, directory).filter((person) => isPublished || !held.includes(person));
  if (mentioned.length === 0) return { mentioned, inPrivate: [] };

  const inPrivate = new Set(held);
  for await (const version of CommentVersions(db).find({ comment: id }, null, { session }).lean()) {
    const named = mentionsIn(version.text, directory);
    if (version.private) for (const person of named) inPrivate.add(person);
    else mentioned = mentioned.filter((person) => !named.includes(person));
  }
  return { mentioned, inPrivate: mentioned.filter((person) => inPrivate.has(person)) };
}
