import { type BugEventData, bugsIn, type Catalog, type CloudEvent, events, isEvent } from "@lacewing/contracts";
import { type Database, isDuplicateKey } from "@lacewing/service";
import type { Needs } from "../needs.ts";
import { referencesOf, Watches } from "../watching/watch-model.ts";
import { Deliveries, type Delivery, type Disclosure, type Item, newDelivery } from "./delivery-model.ts";
import { recipientsOf, watchedIn } from "./recipients.ts";

/** No event says that a bulk edit is over, so its mail leaves when it has changed nothing for this long. */
const BULK_QUIET_MS = 3_000;

export async function enqueue({ db, wakeSender }: Needs, deliveries: Delivery[]): Promise<void> {
  if (deliveries.length === 0) return;
  const inserts = deliveries.map(({ _id, ...rest }) => ({
    updateOne: { filter: { _id }, update: { $setOnInsert: rest }, upsert: true },
  }));
  await Deliveries(db).bulkWrite(inserts);
  wakeSender();
}

async function addToBatch(db: Database, batch: string, event: CloudEvent, person: string, item: Item): Promise<void> {
  const { items: _, ...fresh } = { ...newDelivery("bug", person, event), dueAt: new Date(Date.now() + BULK_QUIET_MS) };
  try {
    const filter = { batch, person, open: true, "items.event": { $ne: event.id } } as const;
    await Deliveries(db).updateOne(filter, { $push: { items: item }, $setOnInsert: fresh }, { upsert: true });
  } catch (error) {
    const recorded = { batch: { $exists: true }, "items.event": event.id, person };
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

export async function recordBugMail(needs: Needs, event: CloudEvent): Promise<void> {
  if (!isEvent(event, events.bugCreated, events.bugChanged)) return;
  const { db } = needs;
  const { data } = event;
  const { bug, batch, entry } = data;
  if (data.changes.some(({ field }) => field === "product" || field === "alias")) {
    await Watches(db).updateMany({ kind: "bug", target: String(bug.id) }, { references: referencesOf(bug) });
  }
  if (!data.notify || !entry) return;

  const catalog = await needs.catalog();
  const watches = await Watches(db)
    .find({ $or: watchedIn(catalog, data) })
    .lean();
  const told = {
    event: event.id,
    entry,
    isNew: event.type === events.bugCreated.type,
    about: disclosureOf(catalog, data),
  };
  const recipients = [...recipientsOf(data, watches)].map(([person, reasons]) => ({
    person,
    item: { ...told, reasons },
  }));
  if (!batch) {
    return enqueue(
      needs,
      recipients.map(({ person, item }) => ({ ...newDelivery("bug", person, event), items: [item] })),
    );
  }
  await Deliveries(db).updateMany({ batch, open: true }, { dueAt: new Date(Date.now() + BULK_QUIET_MS) });
  await Promise.all(recipients.map(({ person, item }) => addToBatch(db, batch, event, person, item)));
}

export async function recordAccountMail(needs: Needs, event: CloudEvent): Promise<void> {
  if (isEvent(event, events.personInvited)) await enqueue(needs, [newDelivery("invitation", event.subject, event)]);
  if (isEvent(event, events.passwordForgotten))
    await enqueue(needs, [newDelivery("temporary-password", event.subject, event)]);
  if (isEvent(event, events.registrationRequested)) {
    await enqueue(needs, [{ ...newDelivery("registration", event.subject, event), address: event.data.name }]);
  }
}
