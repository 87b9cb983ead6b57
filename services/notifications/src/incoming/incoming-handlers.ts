import { type Viewer, withoutAddresses } from "@lacewing/access";
import type { Product, ReceivedMail } from "@lacewing/contracts";
import { conflict, differences, events, notFound, ops, pageOf, tooLarge } from "@lacewing/contracts";
import type { Handler } from "@lacewing/service";
import { handle, isDuplicateKey } from "@lacewing/service";
import type { Needs } from "../needs.ts";
import { serverOf } from "../transport/smtp.ts";
import { unlessHidden } from "../unless-hidden.ts";
import { ProductAddresses, taggedAddress } from "./addresses.ts";
import { MailboxErrors, Receipts } from "./receipt-model.ts";
import { largestMessageBytes, takeMessage } from "./take-message.ts";

function presentAddress({ settings }: Needs, { key, name }: Product, ownAddress: string | null = null) {
  return { product: key, name, address: taggedAddress(settings, key.toLowerCase()) ?? null, ownAddress };
}

/** A refusal quotes the sender or the recipients. */
function presentProblem(viewer: Pick<Viewer, "caller" | "directory">, problem: ReceivedMail["problem"]) {
  if (!problem) return null;
  const parameters = Object.entries(problem.parameters).map(([name, value]) => [
    name,
    typeof value === "string" ? withoutAddresses(viewer, value) : value,
  ]);
  return { ...problem, parameters: Object.fromEntries(parameters) };
}

export const incomingHandlers: Handler<Needs>[] = [
  handle(ops.receiveMail, async (needs, _caller, _input, { body }) => {
    const chunks: Buffer[] = [];
    let size = 0;
    for await (const chunk of body) {
      size += chunk.length;
      if (size > largestMessageBytes(needs.settings))
        throw tooLarge("attachmentTooLarge", { limit: needs.settings.attachmentLimitMb });
      chunks.push(chunk);
    }
    return takeMessage(needs, Buffer.concat(chunks), { answer: false });
  }),

  handle(ops.listReceivedMail, async (needs, caller, { limit, cursor }, { token }) => {
    const { db, bus } = needs;
    const viewer = { caller, directory: await needs.directory() };
    const found = await Receipts(db)
      .find(cursor ? { at: { $lt: cursor } } : {})
      .sort({ at: -1 })
      .limit(limit)
      .lean();
    const items = found.map(async ({ from, at, outcome, bug, problem }) =>
      bug && !(await unlessHidden(bus.client.call(ops.getBugStamp, { bug }, token)))
        ? []
        : [{ from: withoutAddresses(viewer, from), at, outcome, bug, problem: presentProblem(viewer, problem) }],
    );
    return { items: (await Promise.all(items)).flat(), next: found[limit - 1]?.at ?? null };
  }),

  handle(ops.listMailAddresses, async (needs, _caller, request) => {
    const { db, settings } = needs;
    const [{ products }, own, failure] = await Promise.all([
      needs.catalog(),
      ProductAddresses(db).find().lean(),
      MailboxErrors(db).findOne().lean(),
    ]);
    const all = products.map((product) =>
      presentAddress(needs, product, own.find(({ _id }) => _id === product.id)?.address),
    );
    return {
      ...pageOf(all, request),
      mailbox: settings.imapUrl ? serverOf(settings.imapUrl) : null,
      mailboxError: (settings.imapUrl && failure?.error) || null,
      verifiesSenders: Boolean(settings.mailInServer),
    };
  }),

  handle(ops.setMailAddress, async (needs, caller, input) => {
    const product = (await needs.catalog()).findProduct(input.product);
    if (!product) throw notFound("noSuchProduct", { value: input.product });
    const [{ id, name }, address] = [product, input.address?.toLowerCase() ?? null];
    const addresses = ProductAddresses(needs.db);
    await needs
      .transact(async ({ session, emit }) => {
        const before = await addresses.findByIdAndDelete(id, { session }).lean();
        if (address) await addresses.insertOne({ _id: id, address }, { session });
        const changes = differences({ address: before?.address }, { address });
        if (changes.length > 0)
          emit(events.mailAddressChanged, id, { actor: caller.id, action: "changed", id, name, changes });
      })
      .catch((error: unknown) => {
        throw isDuplicateKey(error) ? conflict("nameTaken", { field: "address", value: address ?? "" }) : error;
      });
    return presentAddress(needs, product, address);
  }),
];
