import { z } from "zod";
import { operations } from "../operation.ts";
import { email } from "../people/people-operations.ts";
import { problemData } from "../problem.ts";
import { instant, listOf, nothing, pageRequest } from "../shapes.ts";

const receivedMail = z.object({
  outcome: z.enum(["filed", "commented", "repeated", "dropped", "refused"]),
  bug: z.string().nullable().describe("The key of the bug that it made or went to"),
  problem: problemData.nullable().describe("Why it was dropped or refused"),
});
export type ReceivedMail = z.infer<typeof receivedMail>;

const productAddress = z.object({
  product: z.string(),
  name: z.string(),
  address: z.string().nullable().describe("Made from the site's address and the product's key"),
  ownAddress: z.string().nullable(),
});

export const incomingOperations = operations("notifications", {
  receiveMail: {
    summary: "Take one message, as the receiving server delivered it. Its headers say who acts, so it has no route",
    access: "administrator",
    stream: "upload",
    input: nothing,
    output: receivedMail,
    errors: [413],
  },
  listReceivedMail: {
    summary: "The last 30 days' incoming mail, newest first, without what went to bugs that you may not see",
    access: "settings",
    http: { method: "GET", path: "/incoming-mail" },
    input: z.strictObject(pageRequest(50)),
    output: listOf(receivedMail.extend({ from: z.string(), at: instant })),
  },
  listMailAddresses: {
    summary: "The address that files a bug in each product, and the state of the mailbox",
    access: "settings",
    http: { method: "GET", path: "/mail-addresses" },
    input: z.strictObject(pageRequest(1_000)),
    output: listOf(productAddress).extend({
      mailbox: z.string().nullable().describe("The IMAP server's host and port"),
      mailboxError: z.string().nullable(),
      verifiesSenders: z.boolean().describe("False while `mailInServer` is not set, so that no bug can be filed"),
    }),
  },
  setMailAddress: {
    summary: "Give a product an address of its own, or with null take it away",
    access: "settings",
    http: { method: "PUT", path: "/products/{product}/mail-address" },
    input: z.strictObject({ product: z.string(), address: email.nullable() }),
    output: productAddress,
    errors: [404, 409],
  },
});
