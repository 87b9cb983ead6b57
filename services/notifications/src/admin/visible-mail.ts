import { canSeeProduct, hasRight, isInsider, withoutAddresses } from "@lacewing/access";
import { type BugDetail, type Caller, type MailView, ops, secretMailKinds } from "@lacewing/contracts";
import type { Sources } from "../needs.ts";
import { WAITING_AT_BACKUP } from "../queue/after-restore.ts";
import type { Delivery, Disclosure } from "../queue/delivery-model.ts";
import { isStalled } from "../queue/stalls.ts";
import { unlessHidden } from "../unless-hidden.ts";
import { fingerprintOf } from "../writing/disclosure.ts";
import { readAll } from "../writing/read-news.ts";

/** Answers a mail as the caller may know of it: not at all, unless they may see today all that it tells. */
export type PresentMail = (delivery: Delivery) => Promise<MailView | undefined>;

function onceEach<Answer>(read: (bug: number) => Promise<Answer>): (bug: number) => Promise<Answer> {
  const answers = new Map<number, Promise<Answer>>();
  return (bug) => {
    const answer = answers.get(bug) ?? read(bug);
    answers.set(bug, answer);
    return answer;
  };
}

/** For one call, since it remembers what the bugs service answered. */
export async function mailPresenter(
  sources: Sources,
  caller: Caller,
  token: string | undefined,
  language?: string,
): Promise<PresentMail> {
  const words = sources.templates.wordsFor(language ?? caller.language);
  // The other errors are a mail server's own words.
  const ownErrors = new Map([
    [WAITING_AT_BACKUP, words.t("mailAdmin.waitingAtBackup")],
    [sources.templates.wordsFor().t("error.internal"), words.t("error.internal")],
  ]);
  const { client } = sources.bus;
  const [catalog, directory] = await Promise.all([sources.catalog(), sources.directory()]);
  const readBug = onceEach((bug) => unlessHidden(client.call(ops.getBug, { bug }, token)));
  const readParts = onceEach(async (bug) => {
    const history = await unlessHidden(readAll((page) => client.call(ops.listHistory, { bug, ...page }, token)));
    return new Set<string | number>(
      history?.flatMap(({ comment, attachment }) => [
        ...(comment ? [comment.id, fingerprintOf(comment)] : []),
        ...(attachment ? [attachment.id] : []),
      ]),
    );
  });

  async function visibleBug({
    bug: number,
    comments,
    attachments,
    linked,
    products,
  }: Disclosure): Promise<BugDetail | undefined> {
    if (!products.every((id) => canSeeProduct(caller, catalog.product(id)))) return undefined;
    const [bug, ...others] = await Promise.all([number, ...linked].map(readBug));
    if (!bug || others.includes(undefined)) return undefined;
    const parts = [...comments, ...attachments];
    if (parts.length === 0 || isInsider(caller, catalog.findProduct(bug.product)?.id ?? "")) return bug;
    const visible = await readParts(number);
    return parts.every((part) => visible.has(part)) ? bug : undefined;
  }

  return async (delivery) => {
    const {
      _id: id,
      kind,
      state,
      person,
      address,
      items,
      disclosed,
      subject,
      createdAt,
      attempts,
      error,
      file,
    } = delivery;
    if (state === "dropped") return undefined;
    const keys = new Set<string>();
    for (const disclosure of disclosed ?? items.map(({ about }) => about)) {
      const bug = await visibleBug(disclosure);
      if (!bug) return undefined;
      keys.add(bug.key);
    }
    // Someone who registers has no account yet, only an address.
    if (kind === "registration" && !hasRight(caller, "people")) return undefined;
    const { login: to = address ?? person, email = null } = directory.seenBy(caller).person(person) ?? {};
    // A server's refusal often quotes the address, which only those who edit people may see.
    const named = email ? error?.replaceAll(email, () => to) : error;
    const reason = named && !hasRight(caller, "people") ? withoutAddresses({ caller, directory }, named) : error;
    // What is stored in place of a secret mail's subject is in its recipient's language.
    const isStandIn = subject !== null && secretMailKinds.some((each) => each === kind);
    // Nothing says which bugs a report counts, or what a refused mail was about.
    const content =
      (kind === "report" || kind === "refusal") && person !== caller.id
        ? { subject: null, file: null }
        : { subject: isStandIn ? words.t(`mail.kind.${kind}`) : subject, file };
    const dueAt = state === "waiting" && delivery.dueAt > new Date() ? delivery.dueAt.toISOString() : null;
    const shown = isStalled(delivery) ? words.t("mailAdmin.noAnswer") : (ownErrors.get(error ?? "") ?? reason);
    return { id, kind, state, to, bugs: [...keys], createdAt, dueAt, attempts, error: shown, ...content };
  };
}
