import { type ForeignBug, isUsableNumber, type Reading, Unreadable, unlessUnreadable } from "../foreign-bug.ts";
import { bugzillaBug, bugzillaPart } from "./bugzilla-json.ts";
import { githubComment, githubIssue } from "./github-json.ts";
import { Loose } from "./loose.ts";
import { type JsonRecord, readRecords } from "./read-records.ts";

/** Undefined for a record that is nobody's bug. */
function bugsIn({ value, key }: JsonRecord, reading: Reading): ForeignBug[] | undefined {
  const { note } = reading;
  // Bugzilla answers with a bug's attachments as a list, and with its comments as an object, under its number.
  const of = new Loose(Array.isArray(value) ? { attachments: value } : value);
  const number = of.has("title") ? of.number("number") : Number(key) || of.number("id");
  if (!number || !isUsableNumber(number)) return undefined;
  if (of.has("pull_request")) {
    note("skipped", "pullRequest", { id: String(number) });
    return [];
  }
  if (of.has("title")) return unlessUnreadable(number, note, () => githubIssue(of, number, reading));
  if (of.has("issue_url")) return unlessUnreadable(number, note, () => githubComment(of, reading));
  if (of.has("summary")) return unlessUnreadable(number, note, () => bugzillaBug(of, number, reading));
  return of.has("comments", "history", "attachments")
    ? unlessUnreadable(number, note, () => bugzillaPart(of, number, reading))
    : undefined;
}

export async function* readJson(texts: AsyncIterable<string>, reading: Reading): AsyncIterable<ForeignBug> {
  let [known, unknown] = [0, 0];
  for await (const record of readRecords(texts)) {
    // `gh api --paginate --slurp` gives a list of pages.
    const items = Array.isArray(record.value) && !record.key ? record.value.map((value) => ({ value })) : [record];
    for (const bugs of items.map((item) => bugsIn(item, reading))) {
      if (bugs) known++;
      else unknown++;
      yield* bugs ?? [];
    }
  }
  if (known === 0) throw new Unreadable("notAnExport", {}, "skipped");
  if (unknown > 0) reading.note("failed", "unknownRecords", { count: unknown });
}
