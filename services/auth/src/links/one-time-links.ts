import { notFound } from "@lacewing/contracts";
import { type Database, defineModel } from "@lacewing/service";
import type { ClientSession } from "mongoose";
import type { Needs } from "../needs.ts";
import { hashOf, newSecret } from "../sessions/secrets.ts";

interface Link {
  /** The hash of its code. */
  _id: string;
  /** Also the path of the page that takes it. */
  purpose: "setup" | "invitation";
  person: string | null;
  expiresAt: Date;
}

export const Links = defineModel<Link>("links", { _id: String, purpose: String, person: String, expiresAt: Date });

export const LINK_DAYS = 7;

export async function issueLink({ db, settings }: Needs, purpose: Link["purpose"], person: string | null) {
  const code = newSecret("lwl");
  const expiresAt = new Date(Date.now() + LINK_DAYS * 24 * 3_600_000);
  await Links(db).insertOne({ _id: hashOf(code), purpose, person, expiresAt });
  return `${settings.baseUrl}/${purpose}?code=${code}`;
}

export async function getLink(db: Database, purpose: Link["purpose"], code: string, session?: ClientSession) {
  const link = await Links(db)
    .findOne({ _id: hashOf(code), purpose, expiresAt: { $gt: new Date() } }, null, { session })
    .lean();
  if (!link) throw notFound(purpose === "setup" ? "setupLinkUsed" : "invitationUsed");
  return link;
}
