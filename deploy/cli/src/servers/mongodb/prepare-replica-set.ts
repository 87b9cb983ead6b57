import { setTimeout as sleep } from "node:timers/promises";
import type { mongo } from "mongoose";

export const REPLICA_SET = "lacewing";
export const USER = "lacewing";

const ALREADY_INITIALIZED = 23;

interface Secrets {
  key: string;
  password: string;
}

interface Configuration {
  _id: string;
  members: { _id: number; host: string }[];
}

/** Whoever has the key file is a member of the set, which can sign in whatever state an earlier start was killed in. */
async function connectAsMember(host: string, key: string): Promise<mongo.MongoClient> {
  // Not loaded with this file, which is before telemetry has started.
  const { default: mongoose } = await import("mongoose");
  return mongoose.mongo.MongoClient.connect(`mongodb://${host}`, {
    auth: { username: "__system", password: key },
    authSource: "local",
    directConnection: true,
    serverSelectionTimeoutMS: 200,
    minHeartbeatFrequencyMS: 25,
  });
}

/** The set remembers its member's port, and on another one never elects a primary until it is told. */
async function configure(client: mongo.MongoClient, host: string): Promise<void> {
  const admin = client.db("admin");
  const members = [{ _id: 0, host }];
  const stored = await client.db("local").collection<Configuration>("system.replset").findOne();
  if (!stored) {
    await admin.command({ replSetInitiate: { _id: REPLICA_SET, members } }).catch((error: { code?: number }) => {
      if (error.code !== ALREADY_INITIALIZED) throw error;
    });
  } else if (stored.members[0]?.host !== host) {
    await admin.command({ replSetReconfig: { ...stored, members }, force: true });
  }
}

async function ensureUser(admin: mongo.Db, pwd: string): Promise<void> {
  const { users } = await admin.command({ usersInfo: USER });
  const command = users.length > 0 ? "updateUser" : "createUser";
  await admin.command({ [command]: USER, pwd, roles: ["root"], mechanisms: ["SCRAM-SHA-256"] });
}

/** Resolves once the one member is primary and has the user. A starting server refuses much, so each step is retried. */
export async function prepareReplicaSet(port: number, secrets: Secrets, signal: AbortSignal): Promise<void> {
  const host = `127.0.0.1:${port}`;
  let client: mongo.MongoClient | undefined;
  let lastError: unknown;
  try {
    for (; !signal.aborted; await sleep(25)) {
      try {
        client ??= await connectAsMember(host, secrets.key);
        const { isWritablePrimary } = await client.db("admin").command({ hello: 1 });
        if (isWritablePrimary) return await ensureUser(client.db("admin"), secrets.password);
        await configure(client, host);
      } catch (error) {
        lastError = error;
      }
    }
    throw lastError ?? signal.reason;
  } finally {
    await client?.close();
  }
}
