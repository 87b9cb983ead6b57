import { existsSync } from "node:fs";
import { totalmem } from "node:os";
import { join } from "node:path";
import { StartError } from "@lacewing/service/boot";
import { z } from "zod";
import { keepSecret, makePrivateFolder, readJsonFile, writePrivateFile } from "../../private-files.ts";
import { obtainProgram } from "../obtain/obtain-program.ts";
import { type EmbeddedServer, runServer, type ServerOptions } from "../run-server.ts";
import { JOURNAL_BYTES } from "../watch-disk.ts";
import { mongodbProgram } from "./mongodb-program.ts";
import { prepareReplicaSet, REPLICA_SET, USER } from "./prepare-replica-set.ts";

const lastStart = z.object({ version: z.string().regex(/^\d+\.\d+\.\d+$/), port: z.number().optional() });

/** Left alone MongoDB takes half of the memory, and here it shares the host with everything else. */
function cacheGigabytes(): number {
  const bytes = Math.min(totalmem(), process.constrainedMemory() || Number.POSITIVE_INFINITY);
  return Math.min(4, Math.max(0.25, Math.floor(bytes / 2 ** 30) / 4));
}

function mongodArguments(folder: string, port: number): string[] {
  return [
    ["--dbpath", join(folder, "db")],
    ["--port", String(port)],
    ["--bind_ip", "127.0.0.1"],
    ["--nounixsocket"],
    // Closes CVE-2025-14847, which needs no password, in the versions that never got the fix.
    ["--networkMessageCompressors", "disabled"],
    ["--replSet", REPLICA_SET],
    ["--keyFile", join(folder, "keyfile")],
    ["--wiredTigerCacheSizeGB", String(cacheGigabytes())],
    // A new bug touches pages all over the word indexes. At the usual 5% of the cache they are written out again and
    // again between checkpoints. The journal, not this, makes a write durable.
    ["--wiredTigerEngineConfigString", "eviction_dirty_target=25,eviction_dirty_trigger=40"],
    ["--oplogSize", "990"],
    ["--quiet"],
    ["--setParameter", "diagnosticDataCollectionEnabled=false"],
    // There is no other member to wait for.
    ["--setParameter", "shutdownTimeoutMillisForSignaledShutdown=0"],
  ].flat();
}

/** MongoDB as a one-node replica set, on a free loopback port, with a generated password. */
export async function startMongodb(options: ServerOptions & { version?: string }): Promise<EmbeddedServer> {
  const { folder } = options;
  const lastStartFile = join(folder, "last-start.json");
  const hasData = existsSync(join(folder, "db", "WiredTiger"));
  const last = hasData ? readJsonFile(lastStartFile, lastStart) : undefined;
  if (hasData && !last && !options.version) {
    throw new StartError(
      `${lastStartFile} is missing or damaged, so it is not known which MongoDB wrote the data beside it. ` +
        "Set LACEWING_MONGODB_VERSION to that version for one start.",
    );
  }

  const program = mongodbProgram({ wanted: options.version, written: last?.version, folder });
  const { binary, version } = await obtainProgram(program, options);
  options.report(`Starting MongoDB ${version}…`);
  makePrivateFolder(join(folder, "db"));
  const secrets = { key: keepSecret(join(folder, "keyfile")), password: keepSecret(join(folder, "password")) };
  const remember = (port: number): void => writePrivateFile(lastStartFile, JSON.stringify({ version, port }));
  return runServer(
    {
      title: "MongoDB",
      binary,
      neededBytes: JOURNAL_BYTES,
      // The same port spares the replica set a reconfiguration.
      preferredPort: last?.port,
      argumentsFor(port) {
        // New data is never without its version. Over old data, a version is believed only once it has opened it.
        if (!hasData) remember(port);
        return mongodArguments(folder, port);
      },
      prepare: (port, signal) => prepareReplicaSet(port, secrets, signal).then(() => remember(port)),
      urlFor: (port) =>
        `mongodb://${USER}:${secrets.password}@127.0.0.1:${port}/lacewing?authSource=admin&directConnection=true`,
    },
    options,
  );
}
