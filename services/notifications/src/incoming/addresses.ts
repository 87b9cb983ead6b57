import { createHmac, randomBytes, timingSafeEqual } from "node:crypto";
import type { Product } from "@lacewing/contracts";
import { refused } from "@lacewing/contracts";
import type { Database, Settings } from "@lacewing/service";
import { defineModel } from "@lacewing/service";
import type { Sources } from "../needs.ts";

/** What the address of a reply stands for. */
export interface ReplyTarget {
  bug: number;
  person: string;
  /** The mail was about a private comment, so the answer is private too. */
  private: boolean;
}

const Keys = defineModel<{ _id: string; key: string }>("keys", { _id: String, key: String });

/** By product id, in lower case. */
export const ProductAddresses = defineModel<{ _id: string; address: string }>("productAddresses", {
  _id: String,
  address: String,
});

export async function loadReplyKey(db: Database): Promise<string> {
  const fresh = { $setOnInsert: { key: randomBytes(32).toString("hex") } };
  return (await Keys(db).findByIdAndUpdate("replies", fresh, { upsert: true, returnDocument: "after" }).orFail().lean())
    .key;
}

export function taggedAddress({ mailInAddress }: Pick<Settings, "mailInAddress">, tag: string): string | undefined {
  return mailInAddress?.replace("@", `+${tag}@`);
}

/** 80 bits: a local part holds 64 characters, and servers may change their case. */
const signatureOf = (key: string, claim: string): string =>
  createHmac("sha256", key).update(claim).digest("hex").slice(0, 20);

export function replyAddress(
  settings: Pick<Settings, "mailInAddress">,
  key: string,
  target: ReplyTarget,
): string | undefined {
  const claim = `${target.private ? "p" : "r"}${target.bug.toString(36)}.${target.person}`;
  return taggedAddress(settings, `${claim}.${signatureOf(key, claim)}`);
}

/** Undefined for an address that is no reply's. It throws for one that looks like it and is not ours. */
export function readReplyAddress(key: string, address: string): ReplyTarget | undefined {
  const [, claim, mark, bug = "", person = "", signature] =
    /\+(([pr])([0-9a-z]+)\.(\w+))\.([0-9a-f]{20})@/.exec(address) ?? [];
  if (!claim || !signature) return undefined;
  if (!timingSafeEqual(Buffer.from(signature), Buffer.from(signatureOf(key, claim)))) throw refused("mailBadToken");
  return { bug: Number.parseInt(bug, 36), person, private: mark === "p" };
}

export async function productAt({ db, settings, catalog }: Sources, addresses: string[]): Promise<Product | undefined> {
  const [own, { products }] = await Promise.all([
    ProductAddresses(db)
      .find({ address: { $in: addresses } })
      .lean(),
    catalog(),
  ]);
  const isAt = (address: string, { id, key }: Product): boolean =>
    taggedAddress(settings, key)?.toLowerCase() === address ||
    own.some((each) => each._id === id && each.address === address);
  return addresses.flatMap((address) => products.filter((product) => isAt(address, product)))[0];
}
