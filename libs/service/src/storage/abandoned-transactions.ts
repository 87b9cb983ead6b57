// A process that is killed leaves its open transactions behind. MongoDB ends them only after 60 to 90 seconds, and
// until then nobody can write what they had written: a bug, a report's counts, or the position of every event.
import { type Database, isProcessName } from "./database.ts";

interface Activity {
  type: string;
  appName?: string;
  lsid?: { id: unknown };
}

const AT_MOST_EVERY_MS = 1_000;
const lookedAt = new WeakMap<Database, number>();

/**
 * Ends the open transactions of our processes that have no connection left. A MongoDB user needs no privilege to see and
 * end its own. Where that is refused, as through a sharded cluster's router, they are left to MongoDB.
 */
export async function endAbandonedTransactions(db: Database): Promise<void> {
  if (Date.now() - (lookedAt.get(db) ?? 0) < AT_MOST_EVERY_MS) return;
  lookedAt.set(db, Date.now());
  const admin = db.getClient().db("admin");
  try {
    const all = await admin
      .aggregate<Activity>([
        { $currentOp: { idleConnections: true, idleSessions: true } },
        { $project: { type: 1, appName: 1, lsid: 1 } },
      ])
      .toArray();
    const connected = new Set(all.filter(({ type }) => type === "op").map(({ appName }) => appName));
    const abandoned = all.filter(
      ({ type, appName = "" }) => type === "idleSession" && isProcessName(appName) && !connected.has(appName),
    );
    if (abandoned.length > 0) await admin.command({ killSessions: abandoned.map(({ lsid }) => ({ id: lsid?.id })) });
  } catch {
    // The transaction that waits for them goes on trying.
  }
}
