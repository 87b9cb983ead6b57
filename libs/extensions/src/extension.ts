// What an extension's author writes against. All of it is public API.
import type {
  BugView,
  ChangeView,
  customFieldTypes,
  GivenValue,
  InputOf,
  OutputOf,
  ops,
  Role,
} from "@lacewing/contracts";

type Answer<Value> = Value | undefined | Promise<Value | undefined>;

export interface HookPerson {
  login: string;
  name: string;
  email: string | null;
  /** Site-wide. */
  role: Role;
  administrator: boolean;
  /** By name. */
  groups: string[];
}

/** An extension's own values, as JSON of up to 64 kB each. Every replica sees the same. */
export interface ExtensionStorage {
  get<Value>(key: string): Promise<Value | undefined>;
  set(key: string, value: unknown): Promise<void>;
  delete(key: string): Promise<void>;
  /** The first 1,000 whose keys start so, in the keys' order. */
  list<Value>(prefix?: string): Promise<{ key: string; value: Value }[]>;
}

/** The second argument of every hook. */
export interface HookTools {
  storage: ExtensionStorage;
  log: Record<"debug" | "info" | "warn" | "error", (message: string) => void>;
}

export interface BugChange {
  /** As the change leaves it. While a bug is being filed, its `id` is 0. */
  bug: BugView;
  /** Null for a new bug. */
  before: BugView | null;
  changes: ChangeView[];
  /**
   * The comment or description that comes with it. For `validate` it is any text that a person adds: also the new text
   * of a corrected comment, and an attachment's description with, on a line after it, a new one's file name.
   */
  comment: { text: string; private: boolean } | null;
  /** Only for `validate`, when `comment` is a correction: the text that it replaces. */
  formerText?: string;
  /** Only for `validate`, when `comment` is the text of this attachment. */
  attachment?: { filename: string; description: string; contentType: string; size: number };
  person: HookPerson;
}

export interface ChangeQuestion {
  /** As it stands. */
  bug: BugView;
  person: HookPerson;
  /** A field's name, `comment` or `attachment`. */
  field: string;
  /** By name, and "" for none. Undefined when a form asks whether any value would do. */
  from: string | undefined;
  to: string | undefined;
}

export interface OutgoingMail {
  kind: string;
  to: { name: string; email: string };
  /** The key of the bug, when it is about one. */
  bug: string | null;
  subject: string;
  text: string;
  html?: string;
  /** More headers, each with a name that starts with `X-`. */
  headers: Record<string, string>;
}

export interface PageRequest {
  /** Null for a visitor. */
  person: HookPerson | null;
  query: Record<string, string>;
  form: Record<string, string>;
  /** Calls an operation of the API, by its `operationId`, as this person. */
  call<Name extends keyof typeof ops>(
    name: Name,
    input: InputOf<(typeof ops)[Name]>,
  ): Promise<OutputOf<(typeof ops)[Name]>>;
}

/** A template with its variables, or a path within the site. */
export type PageAnswer = { template: string; data?: Record<string, unknown> } | { redirect: string };

export interface ExtensionPage {
  /** By default `signedIn`. */
  access?: "anyone" | "signedIn" | "administrator";
  /** Only this group's members may open it. */
  group?: string;
  get?(request: PageRequest, tools: HookTools): PageAnswer | Promise<PageAnswer>;
  /** Runs once the form's `csrf` has been checked. */
  post?(request: PageRequest, tools: HookTools): PageAnswer | Promise<PageAnswer>;
}

export interface Extension {
  description?: string;
  /** Custom fields that exist while it is installed. Without it they are retired, and keep their values. */
  fields?: { name: string; label?: string; type: (typeof customFieldTypes)[number]; values?: string[] }[];
  /** Values by field name, for what the reporter leaves alone. `product` is a key. */
  newBugDefaults?(
    filing: { product: string; person: HookPerson },
    tools: HookTools,
  ): Answer<Record<string, GivenValue>>;
  /** A text refuses the change with that reason. It can be asked twice about one change, so it must change nothing. */
  validate?(change: BugChange, tools: HookTools): Answer<string>;
  /** Nothing abstains. It is asked for every field of every form, so it cannot wait for anything. */
  mayChange?(question: ChangeQuestion, tools: HookTools): "allow" | "deny" | "abstain" | undefined;
  /** Runs after the commit, and not for imports. A crash in between loses it: follow the events to miss none. */
  afterChange?(change: BugChange, tools: HookTools): unknown;
  /** Gives the HTML to show. `text` is as it was typed, so whatever is taken from it must be escaped. */
  formatComment?(comment: { html: string; text: string }, tools: HookTools): string | undefined;
  /** By the name that `columns` takes. */
  listColumns?: Record<string, { title: string; value(bug: BugView): string | number | null | undefined }>;
  /** Gives the logins of all who are to be told. Each still gets only what they may see. */
  mailRecipients?(
    news: { bug: BugView; changes: ChangeView[]; recipients: string[] },
    tools: HookTools,
  ): Answer<string[]>;
  /** Gives what to change in the mail, or false to drop it. */
  beforeMail?(
    mail: OutgoingMail,
    tools: HookTools,
  ): Answer<Partial<Pick<OutgoingMail, "subject" | "text" | "html" | "headers">> | false>;
  /** By the name that `signInChain` takes. Each is what a handler's module exports. */
  signInHandlers?: Record<string, object>;
  /** By their path under `/extensions/NAME/`; "" is that address itself. */
  pages?: Record<string, ExtensionPage>;
  /** Variables for its own templates, by the template's name, with which `lacewing check` renders them. */
  samples?: Record<string, Record<string, unknown>>;
}

export function defineExtension(extension: Extension): Extension {
  return extension;
}
