import { importProgressSubject, ops } from "@lacewing/contracts";
import { type Handler, handle, handleDownload } from "@lacewing/service";
import type { Needs } from "../needs.ts";
import { fetchBugzilla } from "./fetch-bugzilla.ts";
import { readArchive } from "./reading/read-archive.ts";
import { runImport } from "./run-import.ts";
import { reserveNumbers, surveyFiles } from "./survey-import.ts";

export const importHandlers: Handler<Needs>[] = [
  handle(ops.surveyImport, async ({ db }, _caller, options, call) => {
    const surveyed = await surveyFiles(readArchive(call.body), options);
    await reserveNumbers(db, surveyed);
    return { bugs: surveyed.bugs };
  }),

  handle(ops.importBugs, (needs, caller, { dryRun, progress, ...options }, call) => {
    const onProgress = (done: number): unknown =>
      progress && needs.bus.nats.publish(importProgressSubject(progress), String(done));
    return runImport(needs, caller, readArchive(call.body), { options, dryRun, onProgress });
  }),

  handleDownload(ops.fetchBugzilla, fetchBugzilla),
];
