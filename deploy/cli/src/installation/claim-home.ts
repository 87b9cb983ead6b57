import { randomInt, randomUUID } from "node:crypto";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { DiskFullError, isDiskFull, StartError } from "@lacewing/service/boot";
import { makePrivateFolder, writePrivateFile } from "../private-files.ts";
import { recordOf } from "../processes/process-record.ts";
import { type Addresses, type Claim, claimsFolder, readClaims } from "./claims.ts";

const ATTEMPTS = 6;

export interface HeldHome {
  /** Lets other commands find the installation. */
  announce(addresses: Addresses): void;
  release(): void;
}

function writeClaim(home: string, file: string, addresses?: Addresses): void {
  try {
    makePrivateFolder(claimsFolder(home));
    const claim: Claim = { process: recordOf(process.pid, claimsFolder(home)), addresses };
    writePrivateFile(file, JSON.stringify(claim));
  } catch (error) {
    if (isDiskFull(error)) throw new DiskFullError("Lacewing could not start", join(home, "data"));
    const { code } = error as NodeJS.ErrnoException;
    throw new StartError(`Cannot write to ${join(home, "data")} (${code}). Set LACEWING_HOME to a folder of yours.`);
  }
}

function findRival(home: string, ownFile: string): Claim | undefined {
  const others = readClaims(home).filter(({ file }) => file !== ownFile);
  for (const { file, live } of others) if (!live) rmSync(file, { force: true });
  return others.find(({ live }) => live)?.live;
}

function alreadyRunning(home: string, { process, addresses }: Claim): StartError {
  const state = addresses ? `running at ${addresses.baseUrl}` : "starting";
  return new StartError(
    `Lacewing is already ${state} from ${home} (process ${process.pid}). ` +
      "Stop it first, or set LACEWING_HOME and LACEWING_PORT for a second installation.",
  );
}

/**
 * Makes this process the only `lacewing start` in `home`. Each writes its own claim before it looks for others, so
 * of two at once at least one sees the other and steps back; and no lock has to be taken over after a crash.
 */
export async function claimHome(home: string): Promise<HeldHome> {
  const file = join(claimsFolder(home), `${randomUUID()}.json`);
  const release = (): void => rmSync(file, { force: true });
  for (let attempt = 1; ; attempt++) {
    writeClaim(home, file);
    const rival = findRival(home, file);
    if (!rival) return { announce: (addresses) => writeClaim(home, file, addresses), release };
    release();
    if (rival.addresses || attempt === ATTEMPTS) throw alreadyRunning(home, rival);
    await sleep(randomInt(10, 150));
  }
}
