import { withoutAddresses } from "@lacewing/access";
import { type Caller, conflict, type MailView, mailState, notFound, ops, secretMailKinds } from "@lacewing/contracts";
import { type Call, currentTrace, type Handler, handle, idOf, newId } from "@lacewing/service";
import type { Needs } from "../needs.ts";
import { Deliveries, newDelivery } from "../queue/delivery-model.ts";
import { readOutage } from "../queue/outages.ts";
import { enqueue } from "../queue/record-deliveries.ts";
import { readStalls } from "../queue/stalls.ts";
import { readKeptMail } from "../transport/mail-folder.ts";
import { serverOf } from "../transport/smtp.ts";
import { mailPresenter } from "./visible-mail.ts";

const SCAN = 50;
/** A call reads past at most this many mails that the caller may not see. */
const MOST_SCANNED = 2_000;

async function getMail(needs: Needs, caller: Caller, { token, language }: Call, id: string): Promise<MailView> {
  const delivery = await Deliveries(needs.db).findById(id).lean();
  const mail = delivery && (await (await mailPresenter(needs, caller, token, language))(delivery));
  if (!mail) throw notFound("noSuchMail");
  return mail;
}

export const mailHandlers: Handler<Needs>[] = [
  handle(ops.isMailSent, async ({ settings }) => ({ isSent: Boolean(settings.smtpUrl) })),

  handle(ops.getMailStatus, async ({ db, settings, templates }, caller, _input, { language }) => {
    const [outage, stalls] = await Promise.all([readOutage(db), readStalls(db)]);
    const error = templates.wordsFor(language ?? caller.language).t("mailAdmin.noAnswer");
    return {
      server: settings.smtpUrl ? serverOf(settings.smtpUrl) : null,
      outage: outage ?? (stalls?.isTotal ? { since: stalls.since, error } : null),
      stalled: stalls && { since: stalls.since, count: stalls.count },
    };
  }),

  handle(ops.listMail, async (needs, caller, { state, limit, cursor }, { token, language }) => {
    const present = await mailPresenter(needs, caller, token, language);
    const items: MailView[] = [];
    let before = cursor;
    for (let scanned = 0; scanned < MOST_SCANNED + limit; scanned += SCAN) {
      const filter = { state: { $in: state ? [state] : mailState.options }, ...(before && { _id: { $lt: before } }) };
      const found = await Deliveries(needs.db).find(filter).sort({ _id: -1 }).limit(SCAN).lean();
      items.push(...(await Promise.all(found.map(present))).filter((mail) => mail !== undefined));
      if (items.length > limit) return { items: items.slice(0, limit), next: items[limit - 1]?.id ?? null };
      if (found.length < SCAN) return { items, next: null };
      before = found.at(-1)?._id;
    }
    return { items, next: before ?? null };
  }),

  handle(ops.getMail, async (needs, caller, { id }, call) => {
    const mail = await getMail(needs, caller, call, id);
    if (!mail.file || secretMailKinds.some((kind) => kind === mail.kind)) return { ...mail, text: null, html: null };
    const [{ text, html }, directory] = await Promise.all([
      readKeptMail(needs.settings.home, mail.file),
      needs.directory(),
    ]);
    // It names people as its recipient may see them.
    const masked = (body: string | null): string | null => body && withoutAddresses({ caller, directory }, body);
    return { ...mail, text: masked(text), html: masked(html) };
  }),

  handle(ops.retryMail, async (needs, caller, { id }, call) => {
    await getMail(needs, caller, call, id);
    const { matchedCount } = await Deliveries(needs.db).updateOne(
      { _id: id, state: { $in: ["waiting", "failed"] } },
      { $set: { state: "waiting", attempts: 0, dueAt: new Date(0) }, $unset: { expiresAt: 1 } },
    );
    if (matchedCount === 0) throw conflict("mailAlreadySent");
    needs.wakeSender();
    return {};
  }),

  handle(ops.sendTestMail, async (needs, caller, _input, { language }) => {
    if (!caller.email) throw conflict("noAddress");
    const cause = { id: newId(), time: new Date().toISOString(), traceparent: currentTrace() };
    const delivery = { ...newDelivery("test", idOf(caller), cause), ...(language && { language }) };
    await enqueue(needs, [delivery]);
    return { id: delivery._id };
  }),
];
