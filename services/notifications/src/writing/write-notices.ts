import type { Caller } from "@lacewing/contracts";
import { ops } from "@lacewing/contracts";
import type { MessageValues } from "@lacewing/templating";
import type { Sources } from "../needs.ts";
import type { Delivery } from "../queue/delivery-model.ts";
import { unlessHidden } from "../unless-hidden.ts";
import { fillTemplates, vocabularyOf } from "./fill-templates.ts";
import { findTemplates } from "./find-templates.ts";
import type { Letter } from "./letter.ts";

interface Addressee {
  login: string;
  name: string;
  email: string;
  language?: string | null;
}

/**
 * A mail that is about no bug. Its templates are in the folder of its kind, and `given` are its tags. It is in the
 * recipient's language, else in that of whoever asked for it, else in the site's first.
 */
export async function writeNotice(
  { templates, settings }: Sources,
  { kind, person, language: requested }: Delivery,
  { login, name, email, language: own }: Addressee,
  given: MessageValues = {},
): Promise<Letter> {
  const language = templates.languages().find((each) => each === own) ?? requested;
  const words = templates.wordsFor(language);
  const values = { system: words.terms.siteName, siteLink: settings.baseUrl, login, name, ...given };
  const tags = {
    tags: Object.fromEntries(Object.entries(values).map(([tag, value]) => [tag, () => String(value)])),
    lists: {},
  };
  const found = findTemplates(templates.pathFor(language), vocabularyOf(tags, words), `${kind}/`);
  return {
    ...(await fillTemplates(found, tags, null, values)),
    ...{ to: { name, email }, words, thread: `${kind}-${person}`, filters: { Type: kind }, disclosed: [] },
    unsubscribeLink: `${settings.baseUrl}/settings/mail`,
  };
}

export async function writeInvitation(sources: Sources, delivery: Delivery): Promise<Letter | undefined> {
  const { client } = sources.bus;
  const link = await unlessHidden(client.call(ops.issueInvitationLink, { person: delivery.person }));
  // Not from the cache: the link must never go to an address that has just been corrected.
  const person = link && (await client.call(ops.readDirectory, {})).people.find(({ id }) => id === delivery.person);
  if (!link || !person?.email) return undefined;
  const values = { invitationLink: link.url, days: link.days };
  const letter = await writeNotice(
    sources,
    delivery,
    { ...person, email: person.email, language: link.language },
    values,
  );
  return { ...letter, secret: new URL(link.url).searchParams.get("code") ?? link.url };
}

export async function writeTemporaryPassword(sources: Sources, delivery: Delivery): Promise<Letter | undefined> {
  const issued = await unlessHidden(sources.bus.client.call(ops.issueTemporaryPassword, { person: delivery.person }));
  if (!issued) return undefined;
  const { secret, minutes } = issued;
  return { ...(await writeNotice(sources, delivery, issued, { temporaryPassword: secret, minutes })), secret };
}

export async function writeRegistration(sources: Sources, delivery: Delivery): Promise<Letter | undefined> {
  const { bus, settings } = sources;
  const issued = await unlessHidden(bus.client.call(ops.issueRegistrationCode, { registration: delivery.person }));
  if (!issued) return undefined;
  const { secret, minutes } = issued;
  const values = { registrationLink: `${settings.baseUrl}/registration?code=${secret}`, hours: minutes / 60 };
  return { ...(await writeNotice(sources, delivery, issued, values)), secret };
}

/** Undefined for someone who can get no mail. */
export async function recipientOf(
  { bus }: Sources,
  { person }: Delivery,
): Promise<(Caller & Addressee & { token: string }) | undefined> {
  const identity = await unlessHidden(bus.client.call(ops.actFor, { person }));
  return identity?.caller.email
    ? { ...identity.caller, email: identity.caller.email, token: identity.token }
    : undefined;
}

export async function writeTestMail(sources: Sources, delivery: Delivery): Promise<Letter | undefined> {
  const recipient = await recipientOf(sources, delivery);
  return recipient && writeNotice(sources, delivery, recipient);
}

export async function writeRefusal(sources: Sources, delivery: Delivery): Promise<Letter | undefined> {
  const recipient = await recipientOf(sources, delivery);
  if (!recipient || !delivery.refused) return undefined;
  const { subject, problem } = delivery.refused;
  return writeNotice(sources, delivery, recipient, {
    subject,
    reason: sources.templates.wordsFor(recipient.language).describe(problem),
  });
}
