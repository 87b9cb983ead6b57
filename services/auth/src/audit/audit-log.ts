import {
  type CloudEvent,
  type ConfigurationChange,
  configurationChange,
  type EventType,
  events,
  ops,
} from "@lacewing/contracts";
import {
  type Database,
  defineModel,
  driverCollection,
  type Handler,
  handle,
  type RunningConsumer,
  type Runtime,
  together,
} from "@lacewing/service";
import type { Needs } from "../needs.ts";
import { getPerson, People } from "../people/person-model.ts";

interface Audited {
  /** The event's time and id, which makes the order, the cursor, and a repeated event harmless. */
  _id: string;
  kind: string;
  change: ConfigurationChange;
}

export const AuditLog = defineModel<Audited>("audit", { _id: String, kind: String, change: Object });

const audited = Object.values<EventType>(events).filter(({ data }) => data === configurationChange);
const CATCH_UP_MS = 1_500;

async function record(db: Database, all: CloudEvent[]): Promise<undefined> {
  const updates = all
    .filter(({ type }) => audited.some((each) => each.type === type))
    .map(({ id, type, time, data }) => {
      const $set = { kind: type.split(".")[2], change: data as ConfigurationChange };
      return { updateOne: { filter: { _id: `${time} ${id}` }, update: { $set }, upsert: true } };
    });
  if (updates.length > 0) await driverCollection<Audited>(db, AuditLog(db).collection.name).bulkWrite(updates);
}

/** The log is made of every service's events about accounts and configuration. */
export function consumeAuditEvents({ db, consume }: Runtime): RunningConsumer[] {
  const sources = new Set(audited.map(({ service }) => service));
  const handle = together((all: CloudEvent[]) => record(db, all));
  return [...sources].map((source) =>
    consume({ name: `audit-${source}`, source, types: audited, atOnce: 100, handle }),
  );
}

export const auditHandlers: Handler<Needs>[] = [
  handle(ops.listAudit, async ({ db, auditConsumers }, _caller, { actor, kind, limit, cursor }) => {
    await Promise.all(auditConsumers.map((consumer) => consumer.catchUp(CATCH_UP_MS)));
    const filter = {
      ...(actor && { "change.actor": (await getPerson(db, actor))._id }),
      ...(kind && { kind }),
      ...(cursor && { _id: { $lt: cursor } }),
    };
    const found = await AuditLog(db)
      .find(filter)
      .sort({ _id: -1 })
      .limit(limit + 1)
      .lean();
    const actors = await People(db)
      .find({ _id: { $in: found.flatMap(({ change }) => change.actor ?? []) } }, { login: 1 })
      .lean();

    const items = found.slice(0, limit).map(({ _id, kind: about, change }) => {
      const [at = "", event = ""] = _id.split(" ");
      const login = actors.find((person) => person._id === change.actor)?.login ?? change.actor;
      return { ...change, event, at, kind: about, actor: login };
    });
    return { items, next: found.length > limit ? (found[limit - 1]?._id ?? null) : null };
  }),
];
