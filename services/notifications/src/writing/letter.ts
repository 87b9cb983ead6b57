import type { Words } from "@lacewing/templating";
import type { Disclosure } from "../queue/delivery-model.ts";

export interface Wording {
  subject: string;
  text: string;
  html?: string;
}

/** A mail as it was written for one person. Every text in it is plain, and not yet safe for a header. */
export interface Letter extends Wording {
  to: { name: string; email: string };
  words: Words;
  /** The same for all mail that belongs together, such as `bug-42`. */
  thread: string;
  /** The key of the product that it is about. */
  product?: string;
  unsubscribeLink: string;
  replyTo?: string;
  attachments?: { filename: string; contentType: string; content: Buffer }[];
  /** Headers to filter on, each named without its `X-Lacewing-`. */
  filters: Record<string, string | null>;
  /** What extensions add, by their whole names. */
  headers?: Record<string, string>;
  disclosed: Disclosure[];
  /** What in it must be stored nowhere. */
  secret?: string;
}

const SUBJECT_CHARACTERS = 65;
const characters = new Intl.Segmenter("en", { granularity: "grapheme" });

export function onOneLine(text: string): string {
  return text.replace(/\r\n|[\p{Cc}\u2028\u2029]/gu, " ").trim();
}

/** A character is what a reader takes for one: a letter keeps its accents, and a flag both its halves. */
export function toSubject(text: string): string {
  const kept: string[] = [];
  for (const { segment } of characters.segment(onOneLine(text))) {
    if (kept.push(segment) === SUBJECT_CHARACTERS) break;
  }
  return kept.join("").trimEnd();
}
