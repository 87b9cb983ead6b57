import { isBlankText, type MessageValues, type TagTemplate, type Vocabulary, type Words } from "@lacewing/templating";
import { createMailParser } from "../mail-parser.ts";
import type { MailTemplates } from "./find-templates.ts";
import { toSubject, type Wording } from "./letter.ts";

/** Tags by name, each with how its value is read from a subject. */
export type Tags<Subject> = Record<string, (subject: Subject) => string>;

/** A list that a repeat can run over. */
export interface TagList<Subject> {
  names: string[];
  /** For each item, the value of one of its tags. */
  rows(subject: Subject): ((name: string) => string | undefined)[];
}

/** All that one kind of mail can say. */
export interface MailTags<Subject> {
  tags: Tags<Subject>;
  lists: Record<string, TagList<Subject>>;
}

export function tagList<Subject, Item>(
  itemsOf: (subject: Subject) => Item[],
  tags: Record<string, (item: Item, subject: Subject) => string>,
): TagList<Subject> {
  return {
    names: Object.keys(tags),
    rows: (subject) => itemsOf(subject).map((item) => (name) => tags[name]?.(item, subject)),
  };
}

export function vocabularyOf<Subject>({ tags, lists }: MailTags<Subject>, words: Words): Vocabulary {
  const names = Object.entries(lists).map(([list, { names }]) => [list, names]);
  const inLists = new Set(Object.values(lists).flatMap((list) => list.names));
  return { words, tags: Object.keys(tags).filter((name) => !inLists.has(name)), lists: Object.fromEntries(names) };
}

const CONVERSION_SECONDS = 10;
const parse = createMailParser();

/** Past its budget, the mail leaves with its HTML alone. */
async function textOf(html: string): Promise<string> {
  const source = Buffer.from(`Content-Type: text/html; charset=utf-8\r\n\r\n${html}`);
  const converted = await parse(source, {}, CONVERSION_SECONDS).catch(() => undefined);
  return converted?.text ?? "";
}

export function fillTemplate<Subject>(
  { sections }: TagTemplate,
  { tags, lists }: MailTags<Subject>,
  subject: Subject,
  messageValues: MessageValues,
): string {
  const outer = (name: string): string => tags[name]?.(subject) ?? "";
  const filled = sections.flatMap(({ list, fill }) => {
    if (list === null) return fill(outer, messageValues);
    return (lists[list]?.rows(subject) ?? []).map((row) => fill((name) => row(name) ?? outer(name), messageValues));
  });
  return filled.join("");
}

export async function fillTemplates<Subject>(
  templates: MailTemplates,
  tags: MailTags<Subject>,
  subject: Subject,
  messageValues: MessageValues = {},
): Promise<Wording> {
  const fill = (template: TagTemplate): string => fillTemplate(template, tags, subject, messageValues);
  const html = templates.html && fill(templates.html);
  const text = templates.text ? fill(templates.text) : await textOf(html ?? "");
  const title = fill(templates.subject);
  // Tags can come out empty, as in a body of nothing but the new comment. One part then stands in for the other.
  const standIn =
    [title, ...text.split("\n"), String(messageValues.key ?? "")].find((each) => !isBlankText(each)) ?? "";
  return {
    subject: toSubject(standIn),
    text: isBlankText(text) ? standIn : text,
    html: isBlankText(html ?? "") ? undefined : html,
  };
}
