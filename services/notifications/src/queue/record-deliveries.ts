import {
  type BugEventData,
  bugsIn,
  type Catalog,
  type CloudEvent,
  events,
  isEvent,
  isLinkBatch,
} from "@lacewing/contracts";
import {
  createKeyedQueue,
  type Database,
  driverCollection,
  isDuplicateKey,
  type KeyedQueue,
  together,
} from "@lacewing/service";
import { withHookRecipients } from "../extensions/mail-hooks.ts";
import type { Needs } from "../needs.ts";
import { kindsFiledWith, nextDigestTime } from "../preferences/wanted.ts";
import { referencesOf, type Watch, Watches } from "../watching/watch-model.ts";
import {
  Deliveries,
  type Delivery,
  DIGEST,
  type Disclosure,
  deliveryCollection,
  type Item,
  newDelivery,
} from "./delivery-model.ts";
import { onlyNewlyMentioned } from "./later-mentions.ts";
import { askedOnAttachment, recipientsOf, type Watched, watchedIn } from "./recipients.ts";

/** No event says that a bulk edit is over, so its mail leaves when it has changed nothing for this long. */
const BULK_QUIET_MS = 3_000;

export async function enqueue({ db, wakeSender }: Needs, deliveries: Delivery[]): Promise<undefined> {
  if (deliveries.length === 0) return;
  const inserts = deliveries.map(({ _id, ...rest }) => ({
    updateOne: { filter: { _id }, update: { $setOnInsert: rest }, upsert: true },
  }));
  await deliveryCollection(db).bulkWrite(inserts);
  wakeSender();
}

/** A digest that has gathered this many changes leaves early, and the next begins. */
const MOST_ITEMS = 1_000;

async function addToBatch(
  db: Database,
  event: CloudEvent,
  item: Item,
  to: { batch: string; person: string; dueAt: Date },
): Promise<void> {
  const { batch, person, dueAt } = to;
  const { items: _, ...fresh } = { ...newDelivery("bug", person, event), dueAt };
  const open = { batch, person, open: true } as const;
  await Deliveries(db).updateOne(
    { ...open, [`items.${MOST_ITEMS - 1}`]: { $exists: true } },
    { dueAt: new Date(), $unset: { open: 1 } },
  );
  try {
    await Deliveries(db).updateOne(
      { ...open, "items.event": { $ne: event.id } },
      { $push: { items: { $each: [item], $sort: { position: 1 } } }, $setOnInsert: fresh },
      { upsert: true },
    );
  } catch (error) {
    const recorded = { $or: [{ _id: fresh._id }, { batch: { $exists: true }, "items.event": event.id, person }] };
    if (!isDuplicateKey(error) || !(await Deliveries(db).exists(recorded))) throw error;
  }
}

function disclosureOf(catalog: Catalog, { bug, changes, comment, attachment }: BugEventData): Disclosure {
  return {
    bug: bug.id,
    comments: comment ? [comment.id] : [],
    attachments: attachment ? [attachment.id] : [],
    linked: changes.flatMap(({ field, from, to }) => bugsIn(catalog.field(field), from, to)),
    products: [bug.product],
  };
}

/** The steps that the events at hand take together. */
interface Shared {
  findWatches(watched: Watched[]): Promise<Watch[]>;
  enqueue(deliveries: Delivery[]): Promise<void>;
  inTurn: KeyedQueue;
}

async function findWatches(db: Database, lists: Watched[][]): Promise<Watch[][]> {
  const targets = [...new Set(lists.flat().map(({ target }) => target))];
  const all = await driverCollection<Watch>(db, "watches")
    .find({ target: { $in: targets } })
    .toArray();
  return lists.map((list) =>
    all.filter((watch) => list.some(({ kind, target }) => watch.kind === kind && watch.target === target)),
  );
}

/** Handles many events at once, but those of one bug or one bulk edit in turn. */
export function bugMailRecorder(needs: Needs): (event: CloudEvent) => Promise<void> {
  const shared: Shared = {
    findWatches: together((lists: Watched[][]) => findWatches(needs.db, lists)),
    enqueue: together((lists: Delivery[][]) => enqueue(needs, lists.flat())),
    inTurn: createKeyedQueue(),
  };
  return async (event) => {
    if (!isEvent(event, events.bugCreated, events.bugChanged)) return;
    await shared.inTurn(event.data.batch ?? event.subject, () => recordBugMail(needs, shared, event));
  };
}

async function recordBugMail(needs: Needs, shared: Shared, event: CloudEvent & { data: BugEventData }): Promise<void> {
  const { db } = needs;
  const { data } = event;
  const { bug, batch, entry } = data;
  if (data.changes.some(({ field }) => field === "product" || field === "alias")) {
    await Watches(db).updateMany({ kind: "bug", target: String(bug.id) }, { references: referencesOf(bug) });
  }
  const isMentionedLater = !data.notify && data.mentioned.length > 0;
  if (!entry || !(data.notify || isMentionedLater)) return;

  const catalog = await needs.catalog();
  const watches = await shared.findWatches(watchedIn(catalog, data));
  const isNew = event.type === events.bugCreated.type;
  const told = {
    event: event.id,
    position: event.position,
    entry,
    isNew,
    ...(isNew && { filedWith: kindsFiledWith(bug) }),
    ...(isMentionedLater && { correction: { editor: data.actor ?? "", at: event.time } }),
    about: disclosureOf(catalog, data),
  };
  const preferencesOf = await needs.preferencesOf();
  // The events of an edit of links are committed together, so no more can follow.
  const dueAt = new Date(Date.now() + (batch && !isLinkBatch(batch) ? BULK_QUIET_MS : 0));
  if (batch) await Deliveries(db).updateMany({ batch, open: true }, { dueAt });

  const single: Delivery[] = [];
  const asked = data.attachment ? askedOnAttachment(await needs.directory(), data) : [];
  const usual = recipientsOf(data, watches, preferencesOf(data.actor ?? "").ownChanges, asked);
  const muted = watches.flatMap((watch) => (watch.muted ? watch.person : []));
  const all = await withHookRecipients(needs, data, usual, muted);
  for (const [person, reasons] of isMentionedLater ? await onlyNewlyMentioned(needs, data, all) : all) {
    const [item, preferences] = [{ ...told, reasons }, preferencesOf(person)];
    if (preferences.digest) {
      const timeZone = (await needs.directory()).timeZoneOf(person);
      const digest = { batch: DIGEST, person, dueAt: nextDigestTime({ ...preferences, timeZone }) };
      await shared.inTurn(`digest ${person}`, () => addToBatch(db, event, item, digest));
    } else if (batch) await addToBatch(db, event, item, { batch, person, dueAt });
    else single.push({ ...newDelivery("bug", person, event), items: [item] });
  }
  await shared.enqueue(single);
}

export async function recordAccountMail(needs: Needs, event: CloudEvent): Promise<void> {
  if (!isEvent(event, events.personInvited, events.passwordForgotten, events.registrationRequested)) return;
  const { name, changes } = event.data;
  const language = changes.find(({ field }) => field === "language")?.to;
  const deliveryOf = (kind: Delivery["kind"]): Delivery => ({
    ...newDelivery(kind, event.subject, event),
    ...(typeof language === "string" && { language }),
  });
  if (event.type === events.personInvited.type) await enqueue(needs, [deliveryOf("invitation")]);
  else if (event.type === events.passwordForgotten.type) await enqueue(needs, [deliveryOf("temporary-password")]);
  else await enqueue(needs, [{ ...deliveryOf("registration"), address: name }]);
}

export async function recordReportMail(needs: Needs, event: CloudEvent): Promise<void> {
  if (!isEvent(event, events.reportDue)) return;
  await enqueue(needs, [{ ...newDelivery("report", event.data.owner, event), report: event.data.report }]);
}
