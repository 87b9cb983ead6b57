import { randomUUID } from "node:crypto";
import type { ServiceName } from "@lacewing/contracts";
import type { Connection, Model, mongo, SchemaDefinition, SchemaOptions } from "mongoose";
import { tellsOfFullDisk } from "../disk.ts";
import { StartError } from "../start-error.ts";
import { loadMongoose } from "./load-mongoose.ts";

export type Database = Connection;

const URL_PARTS = /^[\w+]+:\/\/(?:[^/]*@)?([^/?]*)\/?([^?]*)/;

/** The database in the URL is a prefix: `/lacewing` gives `lacewing_auth`, `lacewing_bugs` and so on. */
export const databasePrefixOf = (mongodbUrl: string): string => URL_PARTS.exec(mongodbUrl)?.[2] || "lacewing";

/** What MongoDB knows one running instance by. */
const processName = (service: ServiceName): string => `lacewing-${service} ${randomUUID()}`;

export const isProcessName = (appName: string): boolean => /^lacewing-[a-z]+ [\w-]{36}$/.test(appName);

export async function connectDatabase(service: ServiceName, mongodbUrl: string): Promise<Database> {
  const hosts = URL_PARTS.exec(mongodbUrl)?.[1];
  const db = loadMongoose().createConnection();
  try {
    await db.openUri(mongodbUrl, {
      dbName: `${databasePrefixOf(mongodbUrl)}_${service}`,
      appName: processName(service),
      autoIndex: false,
      autoCreate: false,
      bufferCommands: false,
      ignoreUndefined: true,
      serverSelectionTimeoutMS: 5_000,
      writeConcern: { w: "majority" },
    });
    const hello = await db.getClient().db("admin").command({ hello: 1 });
    if (!hello.setName && hello.msg !== "isdbgrid") throw new Error("it is no replica set, which transactions need");
    await db.listCollections();
    return db;
  } catch (error) {
    await db.close().catch(() => {});
    const reason = error instanceof Error ? error.message : String(error);
    throw new StartError(`Cannot use MongoDB at ${hosts} (${reason}). Check LACEWING_MONGODB_URL and that it runs.`);
  }
}

/**
 * Declares a collection's shape; the result gives its model in a database. Indexes belong in migrations.
 * `strict: false` is for documents whose shape a contract already declares.
 */
export function defineModel<Stored>(
  collection: string,
  definition: SchemaDefinition,
  options: { strict?: boolean } = {},
): (db: Database) => Model<Stored> {
  const fixed = {
    collection,
    versionKey: false,
    id: false,
    minimize: false,
    strict: options.strict === false ? false : "throw",
  } satisfies SchemaOptions;
  return (db) =>
    (db.models[collection] ?? db.model(collection, new db.base.Schema(definition, fixed))) as Model<Stored>;
}

const collections = new WeakMap<Database, Map<string, unknown>>();

/** A collection without mongoose's casting and wrapping. */
export function driverCollection<Stored extends mongo.Document>(db: Database, name: string): mongo.Collection<Stored> {
  const known = collections.get(db) ?? new Map<string, unknown>();
  if (!known.has(name)) collections.set(db, known.set(name, db.getClient().db(db.name).collection(name)));
  return known.get(name) as mongo.Collection<Stored>;
}

/** A new stable id. Later ones sort after earlier ones, to the second. */
export function newId(): string {
  return new (loadMongoose().Types.ObjectId)().toHexString();
}

export function isDuplicateKey(error: unknown): boolean {
  return error instanceof loadMongoose().mongo.MongoServerError && error.code === 11000;
}

/** MongoDB's codes for a server that is shutting down, or is no longer the primary. */
const STEPPING_DOWN = [91, 189, 10107, 11600, 11602, 13435, 13436];

const OUT_OF_DISK_SPACE = 14_031;

export function isDatabaseFull(error: unknown): boolean {
  if (!(error instanceof loadMongoose().mongo.MongoServerError)) return false;
  // The message of a duplicate key quotes what a person wrote.
  return error.code === OUT_OF_DISK_SPACE || (!isDuplicateKey(error) && tellsOfFullDisk(error.message));
}

/** Whether a failure is the database's, and will pass. So it is with a full disk. */
export function isDatabaseDown(error: unknown): boolean {
  if (isDatabaseFull(error)) return true;
  const { MongoNetworkError, MongoServerSelectionError, MongoNotConnectedError, MongoServerError } =
    loadMongoose().mongo;
  if ([MongoNetworkError, MongoServerSelectionError, MongoNotConnectedError].some((kind) => error instanceof kind)) {
    return true;
  }
  // A write of several documents wraps whatever it met.
  if (error instanceof MongoServerError)
    return STEPPING_DOWN.includes(Number(error.code)) || isDatabaseDown(error.errorResponse);
  if (!(error instanceof Error)) return false;
  // When the server goes just as a command is written, the driver passes on the socket's own error.
  const isBrokenSocket = "code" in error && (error.code === "EPIPE" || error.code === "ECONNRESET");
  return isBrokenSocket || /ServerSelectionError|PoolClearedError/.test(error.name);
}
