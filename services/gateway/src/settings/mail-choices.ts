// The inputs of `settings/mail-choices`, which a person's own settings and the site's defaults share.
import { type MailPreferences, mailRelations } from "@lacewing/contracts";
import type { Form } from "../pages/form.ts";
import { ownChanges } from "../pages/own-changes.ts";
import type { Page } from "../pages/page.ts";

export type MailChoices = Omit<MailPreferences, "timeZone">;

/** One value for each input. Without an hour, mail is sent at once. */
type MailInputs = MailChoices["wanted"] & { ownChanges: boolean; digestHour: number | null };

export function mailInputsOf({ wanted, ownChanges, digest, digestHour }: MailChoices): MailInputs {
  return { ...wanted, ownChanges, digestHour: digest ? digestHour : null };
}

function sentInputs(form: Form): MailInputs {
  const wanted = Object.fromEntries(mailRelations.map((relation) => [relation, form.all(relation)]));
  return {
    ...(wanted as MailChoices["wanted"]),
    ownChanges: form.has("ownChanges"),
    digestHour: form.optional("digestHour") ? Number(form.text("digestHour")) : null,
  };
}

function choicesOf({ ownChanges, digestHour, ...wanted }: MailInputs, held: MailChoices): MailChoices {
  return { wanted, ownChanges, digest: digestHour !== null, digestHour: digestHour ?? held.digestHour };
}

/** What the form shows: what is stored, or after a refusal what was sent. */
export function shownMailChoices({ form, problem }: Page, held: MailChoices): MailChoices {
  return problem ? choicesOf(sentInputs(form), held) : held;
}

/** The stored choices with the sender's changes in them, or undefined if they changed none. */
export function changedMailChoices(page: Page, held: MailChoices): MailChoices | undefined {
  const inputs = mailInputsOf(held);
  const changes = ownChanges(page, sentInputs(page.form), inputs);
  return Object.keys(changes).length > 0 ? choicesOf({ ...inputs, ...changes }, held) : undefined;
}
