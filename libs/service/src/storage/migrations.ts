import { setTimeout as sleep } from "node:timers/promises";
import { product } from "../product.ts";
import { StartError } from "../start-error.ts";
import type { Logger } from "../telemetry/logger.ts";
import { type Database, defineModel, isDuplicateKey, newId } from "./database.ts";

/** One step of a database's format. After a crash it runs again, so it must bear being half done. */
export interface Migration {
  /** 1, 2, 3… A released one never changes. */
  version: number;
  name: string;
  up(db: Database): Promise<void>;
}

interface Track {
  _id: string;
  version: number;
  /** The release that last migrated it. */
  release: string;
  holder: string | null;
  heldUntil: Date;
}

const Tracks = defineModel<Track>("migrations", {
  _id: String,
  version: Number,
  release: String,
  holder: String,
  heldUntil: Date,
});

const LEASE_MS = 6_000;

async function storedVersion(db: Database, track: string, known: number): Promise<number> {
  const stored = await Tracks(db).findById(track).lean();
  if (stored && stored.version > known) {
    throw new StartError(
      `The database ${db.name} was written by a newer Lacewing (${stored.release}, format ${stored.version}); ` +
        `this is ${product.version}, which knows format ${known}. Run the newer version, or restore a backup.`,
    );
  }
  return stored?.version ?? 0;
}

async function takeLease(db: Database, track: string, holder: string): Promise<boolean> {
  try {
    await Tracks(db).updateOne(
      { _id: track, $or: [{ holder }, { heldUntil: { $lt: new Date() } }] },
      { $set: { holder, heldUntil: new Date(Date.now() + LEASE_MS) }, $setOnInsert: { version: 0 } },
      { upsert: true },
    );
    return true;
  } catch (error) {
    if (isDuplicateKey(error)) return false;
    throw error;
  }
}

/** Brings a database up to date. Of several instances that start together, one migrates and the rest wait. */
export async function migrate(db: Database, track: string, migrations: Migration[], log: Logger): Promise<void> {
  if (migrations.some((migration, index) => migration.version !== index + 1)) {
    throw new Error(`The migrations of ${track} are not numbered 1, 2, 3…`);
  }
  const holder = newId();
  while ((await storedVersion(db, track, migrations.length)) < migrations.length) {
    if (!(await takeLease(db, track, holder))) {
      await sleep(200);
      continue;
    }
    const renewal = setInterval(() => takeLease(db, track, holder).catch(() => {}), LEASE_MS / 3);
    try {
      const done = await storedVersion(db, track, migrations.length);
      for (const { version, name, up } of migrations.slice(done)) {
        log[done === 0 ? "debug" : "info"](`Migrating ${track} to format ${version}: ${name}`);
        await up(db);
        await Tracks(db).updateOne({ _id: track }, { version, release: product.version });
      }
    } finally {
      clearInterval(renewal);
      await Tracks(db).updateOne({ _id: track, holder }, { holder: null, heldUntil: new Date(0) });
    }
  }
}
