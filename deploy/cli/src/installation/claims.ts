import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { z } from "zod";
import { readJsonFile } from "../private-files.ts";
import { isRunning, processRecord } from "../processes/process-record.ts";

const addresses = z.object({ baseUrl: z.string(), mongodbUrl: z.string(), natsUrl: z.string() });
export type Addresses = z.infer<typeof addresses>;

/** Each `lacewing start` writes one to claim its folder, and adds the addresses once it is ready. */
const claim = z.object({ process: processRecord, addresses: addresses.optional() });
export type Claim = z.infer<typeof claim>;

export function claimsFolder(home: string): string {
  return join(home, "data", "running");
}

/** Every claim's file, with `live` set unless its process has ended. */
export function readClaims(home: string): { file: string; live?: Claim }[] {
  const folder = claimsFolder(home);
  return (statSync(folder, { throwIfNoEntry: false }) ? readdirSync(folder) : [])
    .filter((name) => name.endsWith(".json"))
    .map((name) => {
      const file = join(folder, name);
      const found = readJsonFile(file, claim);
      return { file, live: found && isRunning(found.process, folder) ? found : undefined };
    });
}
