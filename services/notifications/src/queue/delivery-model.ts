import { createHash } from "node:crypto";
import type { ChangeKind, CloudEvent, MailView, Problem } from "@lacewing/contracts";
import { type Database, defineModel, driverCollection } from "@lacewing/service";
import type { Reason } from "./recipients.ts";

/** What a mail tells of one bug. Only someone who may see all of it may know of the mail. */
export interface Disclosure {
  bug: number;
  /** Comments by id or, once the mail is written, by `fingerprintOf`. */
  comments: string[];
  attachments: number[];
  linked: number[];
  /** Ids. */
  products: string[];
}

/** One change that a person is to hear of. It holds no text: that is read, as that person, when the mail is sent. */
export interface Item {
  event: string;
  /** Of the event. It orders the items of a mail, which are recorded side by side. */
  position?: number;
  entry: string;
  isNew: boolean;
  /** For a new bug, the kinds of change that its filing holds besides. */
  filedWith?: ChangeKind[];
  /** Set when the news is not the entry, but a later edit of its comment that mentions the person. */
  correction?: { editor: string; at: string };
  reasons: Reason[];
  about: Disclosure;
}

/** One mail to one person. */
export interface Delivery {
  /** Sorts by time, and is the mail's Message-ID. */
  _id: string;
  kind: MailView["kind"];
  /** Or the registration that it confirms, which has an `address`. */
  person: string;
  address?: string;
  /** Of the page on which it was asked for. It counts when the recipient has no language. */
  language?: string;
  /** `dropped` when there turned out to be nothing that the person may be told. */
  state: MailView["state"] | "dropped";
  items: Item[];
  /** What its items belong to: a bulk edit, an edit of links, or `DIGEST`. */
  batch?: string;
  /** The saved report that it holds. */
  report?: string;
  /** The incoming mail that it answers, and why that was refused. */
  refused?: { subject: string; problem: Problem["data"] };
  /** Set while more items of the batch may join it. */
  open?: true;
  createdAt: string;
  dueAt: Date;
  /** Until then an instance is sending it. */
  heldUntil: Date;
  /** Names the last time that it was taken. */
  lease?: string;
  /** Since when the server has hung on it, during that lease. */
  stalledSince?: Date;
  /** Its recipient's, once it had to be left because the server hangs on too much mail to there. */
  domain?: string;
  attempts: number;
  error: string | null;
  subject: string | null;
  /** Null until it is written. */
  disclosed: Disclosure[] | null;
  /** Within the site's folder. */
  file: string | null;
  traceparent?: string;
  expiresAt?: Date;
}

export const DIGEST = "digest";
/** How long a mail stays listed once it has left or failed. */
export const KEEP_MS = 30 * 86_400_000;

export const Deliveries = defineModel<Delivery>("deliveries", { _id: String }, { strict: false });

/** The driver's own collection, for what runs on every mail. */
export const deliveryCollection = (db: Database) => driverCollection<Delivery>(db, "deliveries");

/** The same event and person always give the same id, which is what makes recording it twice harmless. */
export function newDelivery(
  kind: Delivery["kind"],
  person: string,
  cause: Pick<CloudEvent, "id" | "time" | "traceparent">,
): Delivery {
  const digest = createHash("sha256").update(`${cause.id} ${person}`).digest("hex").slice(0, 20);
  return {
    ...{ _id: `${cause.time.replace(/\D/g, "")}-${digest}`, kind, person, state: "waiting", items: [] },
    ...{ createdAt: cause.time, dueAt: new Date(0), heldUntil: new Date(0), traceparent: cause.traceparent },
    ...{ attempts: 0, error: null, subject: null, disclosed: null, file: null },
  };
}
