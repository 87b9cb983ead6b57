import type { Flag, ForeignPerson, ImportNote, ProblemParameters } from "@lacewing/contracts";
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

export type OptionField =
  "resolution" | "component" | "version" | "milestone" | "priority" | "severity" | "platform" | "os" | "keywords";

export interface ForeignBug {
  /** The tracker's address, or "" when the export does not say. */
  source: string;
  number: number;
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
  links: { dependsOn: number[]; blocks: number[]; duplicateOf: number[] };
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
  };
  /** Fields that Lacewing has no place of its own for, by the source's name. */
  others: Map<string, string[]>;
  comments: ForeignComment[];
  attachments: ForeignAttachment[];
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
