import type {
  Flag,
  ForeignPerson,
  ImportColumn,
  ImportNote,
  ImportOptions,
  ProblemParameters,
  TextFormat,
} from "@lacewing/contracts";
import type { Spool } from "./reading/spool.ts";

// A bug from another tracker, in the form that every reader gives and the writer takes.

export interface ForeignFlag {
  name: string;
  status: Flag["status"];
  setter: ForeignPerson | null;
  requestee: ForeignPerson | null;
}

export interface ForeignComment {
  /** 0 is the description. */
  number: number;
  author: ForeignPerson;
  at: string;
  text: string;
  private: boolean;
  /** The number of the attachment that came with it. */
  attachment: number | null;
  /** By default plain. */
  format?: TextFormat;
}

/** How the source tells a bug from its others: a number, or a key such as `SHOP-12`. */
export type Reference = number | string;

export interface ForeignChange {
  /** The id of a built-in field, or else the source's own name. */
  field: string;
  removed: string;
  added: string;
}

export interface ForeignEdit {
  author: ForeignPerson;
  at: string;
  changes: ForeignChange[];
  /** The number of the attachment whose properties it changed. */
  attachment: number | null;
}

export interface ForeignAttachment {
  number: number | null;
  filename: string;
  description: string;
  contentType: string;
  size: number;
  content: Spool | null;
  patch: boolean;
  obsolete: boolean;
  private: boolean;
  flags: ForeignFlag[];
  author: ForeignPerson;
  at: string;
}

type OptionField =
  "resolution" | "component" | "version" | "milestone" | "priority" | "severity" | "platform" | "os" | "keywords";

export interface ForeignBug {
  /** The tracker's address or name, or an unnamed source when the export does not say. */
  source: string;
  reference: Reference;
  /** The number that it had, and keeps if that is free. */
  number: number | null;
  /** The key that it had. */
  key?: string;
  /** The numbers of the bugs that it links to by key, as far as they are known. */
  linkedNumbers?: Map<Reference, number>;
  /** `whole` has every field, so that an empty one means "cleared". `part` is only more of a bug that came before. */
  extent: "whole" | "some" | "part";
  /** Set when the export has no time of creation, and another stands in for it. */
  undated?: boolean;
  /** Set for a row of a table. */
  row?: {
    /** Of all its cells. */
    digest: string;
    /** Set when it has no id, and is known by its product and summary. */
    summaryDigest?: string;
    /** Whether its time of creation is a day without an hour. */
    isMereDay: boolean;
  };
  product: string;
  summary: string;
  status: { name: string; open: boolean };
  /** The names of each field's values: none, one or several. */
  options: Record<OptionField, string[]>;
  reporter: ForeignPerson;
  assignee: ForeignPerson | null;
  qaContact: ForeignPerson | null;
  cc: ForeignPerson[];
  groups: string[];
  flags: ForeignFlag[];
  links: Record<"dependsOn" | "blocks" | "related" | "duplicateOf", Reference[]>;
  aliases: string[];
  /** What a bug here holds in the same form. */
  plain: {
    createdAt: string;
    updatedAt: string;
    url: string | null;
    whiteboard: string | null;
    deadline: string | null;
    estimatedHours: number | null;
    spentHours: number | null;
    seeAlso: string[];
    votes: number;
    everConfirmed: boolean;
    reporterAccess: boolean;
    ccAccess: boolean;
    private: boolean;
    closedAt: string | null;
  };
  /** Fields that Lacewing has no place of its own for, by the source's name. */
  others: Map<string, string[]>;
  comments: ForeignComment[];
  attachments: ForeignAttachment[];
  history: ForeignEdit[];
}

/** The product of a bug whose export names none. */
export const UNNAMED_PRODUCT = "Imported";

/** Many trackers share each of these. */
export const isUnnamedSource = (source: string): boolean => ["", "table", "github"].includes(source);

/** Whether it can be the number of a bug or an attachment. */
export const isUsableNumber = (number: number): boolean => Number.isInteger(number) && number > 0 && number < 1e15;

export const highestOf = (numbers: number[]): number =>
  numbers.filter(isUsableNumber).reduce((highest, number) => Math.max(highest, number), 0);

export function splitList(text: string, separator: string | RegExp = ","): string[] {
  return text
    .split(separator)
    .map((item) => item.trim())
    .filter(Boolean);
}

export const nobody = (): ForeignPerson => ({ login: "unknown", name: "" });

type Essentials = Pick<ForeignBug, "source" | "reference" | "product" | "summary" | "status">;
type Optional = Partial<Omit<ForeignBug, "options" | "links" | "plain">> & {
  [Part in "options" | "links" | "plain"]?: Partial<ForeignBug[Part]>;
};

/** A bug with nothing but what is given. */
export function foreignBug(given: Essentials & Optional, createdAt: string): ForeignBug {
  return {
    ...{ number: typeof given.reference === "number" ? given.reference : null, extent: "some", reporter: nobody() },
    ...{ assignee: null, qaContact: null, cc: [], groups: [], flags: [], aliases: [], others: new Map() },
    ...{ comments: [], attachments: [], history: [] },
    ...given,
    summary: given.summary.replace(/\s+/g, " ").trim() || `#${given.reference}`,
    options: {
      ...{ resolution: [], version: [], milestone: [], priority: [], severity: [], platform: [], os: [], keywords: [] },
      ...given.options,
      component: given.options?.component?.length ? given.options.component : ["General"],
    },
    links: { dependsOn: [], blocks: [], related: [], duplicateOf: [], ...given.links },
    plain: {
      ...{
        createdAt,
        updatedAt: createdAt,
        url: null,
        whiteboard: null,
        deadline: null,
        estimatedHours: null,
        spentHours: null,
      },
      ...{
        seeAlso: [],
        votes: 0,
        everConfirmed: true,
        reporterAccess: true,
        ccAccess: true,
        private: false,
        closedAt: null,
      },
      ...given.plain,
    },
  };
}

/** What a reader needs besides its file. */
export interface Reading {
  options: ImportOptions;
  /** Where what is too large for memory waits. */
  folder: string;
  note: Note;
  /** Hears of a table's columns. */
  onColumns?(columns: ImportColumn[]): void;
  /** Gets all of a table's bugs once, before any of them is given to be imported. */
  onTable?(bugs: AsyncIterable<ForeignBug>): Promise<void>;
}

/** Reports a bug that cannot be read, so that the others go on. */
export function unlessUnreadable(id: Reference, note: Note, read: () => ForeignBug): ForeignBug[] {
  try {
    return [read()];
  } catch (cause) {
    if (!(cause instanceof Unreadable)) throw cause;
    note("failed", cause.code, { ...cause.parameters, id: String(id) });
    return [];
  }
}

/** Tells the person who imports something about the file being read. */
export type Note = (kind: ImportNote["kind"], code: string, parameters?: ProblemParameters) => void;

/** Ends the reading of a file or of a bug. It is reported as the note with its code. */
export class Unreadable extends Error {
  constructor(
    readonly code: string,
    readonly parameters: ProblemParameters = {},
    readonly kind: ImportNote["kind"] = "failed",
  ) {
    super(code);
  }
}
