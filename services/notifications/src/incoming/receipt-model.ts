import type { ReceivedMail } from "@lacewing/contracts";
import { defineModel } from "@lacewing/service";

export interface Receipt extends ReceivedMail {
  /** The message's id. */
  _id: string;
  from: string;
  at: string;
  expiresAt: Date;
}

export const Receipts = defineModel<Receipt>("receipts", { _id: String }, { strict: false });

/** It has one document while the mailbox cannot be read. */
export const MailboxErrors = defineModel<{ _id: string; error: string }>("mailboxErrors", {
  _id: String,
  error: String,
});
