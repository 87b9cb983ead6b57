import { notFound } from "@lacewing/contracts";
import { type Database, defineModel } from "@lacewing/service";
import type { ClientSession } from "mongoose";
import type { Needs } from "../needs.ts";
import { hashOf, newSecret } from "../sessions/secrets.ts";

export const LINK_DAYS = 7;

/** By purpose, which is also the path of the page that takes the link. */
export const linkKinds = {
  setup: { minutes: LINK_DAYS * 24 * 60, whenGone: "setupLinkUsed" },
  invitation: { minutes: LINK_DAYS * 24 * 60, whenGone: "invitationUsed" },
  registration: { minutes: 24 * 60, whenGone: "registrationUsed" },
  recovery: { minutes: 60, whenGone: "recoveryUsed" },
};
type Purpose = keyof typeof linkKinds;

interface Link {
  /** The hash of its code. */
  _id: string;
  purpose: Purpose | "temporaryPassword";
  /** Or the registration that it confirms. */
  person: string | null;
  expiresAt: Date;
}

export const Links = defineModel<Link>("links", { _id: String, purpose: String, person: String, expiresAt: Date });

export const inMinutes = (minutes: number): Date => new Date(Date.now() + minutes * 60_000);

export async function issueCode(db: Database, purpose: Purpose, person: string | null): Promise<string> {
  const code = newSecret("link");
  await Links(db).insertOne({ _id: hashOf(code), purpose, person, expiresAt: inMinutes(linkKinds[purpose].minutes) });
  return code;
}

export async function issueLink({ db, settings }: Needs, purpose: Purpose, person: string | null): Promise<string> {
  return `${settings.baseUrl}/${purpose}?code=${await issueCode(db, purpose, person)}`;
}

export async function getLink(db: Database, purpose: Purpose, code: string, session?: ClientSession): Promise<Link> {
  const link = await Links(db)
    .findOne({ _id: hashOf(code), purpose, expiresAt: { $gt: new Date() } }, null, { session })
    .lean();
  if (!link) throw notFound(linkKinds[purpose].whenGone);
  return link;
}
