import { type Caller, differences, events, type ImportResult, listed } from "@lacewing/contracts";
import { newId } from "@lacewing/service";
import type { Needs } from "../needs.ts";

/** The counts of what an import only read. */
const CHANGING_NOTHING = ["files", "alreadyImported", "heldBack", "failures"];

/**
 * Puts an import into the audit log, with those of its counts that are not 0. It names no bug. One that ran to its end
 * and changed nothing causes no event, so that an import can be repeated on a schedule.
 */
export async function recordImport(
  { transact, log }: Needs,
  caller: Caller,
  action: string,
  fileNames: string[],
  { counts, notes }: ImportResult,
): Promise<void> {
  const failures = notes.filter(({ kind }) => kind === "failed").length;
  const changes = differences({}, { ...counts, failures }).filter(({ to }) => to !== 0);
  if (action === "imported" && changes.every(({ field }) => CHANGING_NOTHING.includes(field))) return;
  const id = newId();
  const entry = { actor: caller.id, action, id, name: listed(fileNames), changes };
  // What was imported is there either way, and its result or its own error is what the caller needs to hear.
  await transact(async ({ emit }) => emit(events.importRun, id, entry)).catch((err: unknown) =>
    log.error({ err, ...entry }, "An import could not be put into the audit log"),
  );
}
