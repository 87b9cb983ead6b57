import { createHash } from "node:crypto";
import { nameKey } from "@lacewing/contracts";
import { type ForeignBug, nobody } from "../foreign-bug.ts";

/** What a bug was in the export that last brought it, to know it again by. */
export interface Stamp {
  /** Empty when the export had none. */
  createdAt: string;
  updatedAt: string;
  summary: string;
  product?: string;
  /** How many comments, attachments and edits it had. */
  parts?: number;
  /** Digests, each empty when the export had none. Stamps from release 0.1 lack them all. */
  description?: string;
  reporter?: string;
  /** Of a table's row: its cells, and what they were read as. */
  row?: string;
  reading?: string;
  /** How it was restricted, for comments and attachments that come without it. */
  private?: boolean;
  groups?: string[];
  /** Why the news of a later export was held back. */
  held?: Hold | null;
}

/** The product that a bug is in at its source, or the people whom its source has taken off it. */
export type Hold = { product: string } | { people: string[] };

/** A comment that is too long to store keeps more than this, so it has the same digest before and after. */
const COMPARED_CHARACTERS = 100_000;

export const digestOf = (text: string): string => createHash("sha256").update(text).digest("base64url").slice(0, 16);

/** Formats differ in how they break lines, so white space does not count. */
export function digestOfDescription(text: string): string {
  const letters = text.slice(0, COMPARED_CHARACTERS).replace(/\s+/g, "");
  return letters && digestOf(letters);
}

/** Times are left out, since the present stands in for those that a row lacks. The others are in its cells. */
function digestOfReading({ linkedNumbers: _, attachments: _files, others, ...bug }: ForeignBug): string {
  const withoutTimes = (name: string, value: unknown): unknown =>
    ["at", "createdAt", "updatedAt"].includes(name) ? undefined : value;
  return digestOf(JSON.stringify([bug, [...others]], withoutTimes));
}

export function stampOf(bug: ForeignBug): Required<Stamp> {
  const { login } = bug.reporter;
  return {
    createdAt: bug.undated ? "" : bug.plain.createdAt,
    updatedAt: bug.plain.updatedAt,
    summary: bug.summary,
    product: bug.product,
    parts: bug.comments.length + bug.attachments.length + bug.history.length,
    description: digestOfDescription(bug.comments.find(({ number }) => number === 0)?.text ?? ""),
    reporter: login === nobody().login ? "" : digestOf(nameKey(login)),
    row: bug.row?.digest ?? "",
    reading: bug.row ? digestOfReading(bug) : "",
    private: bug.plain.private,
    groups: bug.groups,
    held: null,
  };
}
