import { createHash } from "node:crypto";
import {
  type Caller,
  conflict,
  isProblem,
  noImportCounts,
  notFound,
  ops,
  pageOf,
  type StagedImport,
  unavailable,
} from "@lacewing/contracts";
import {
  type Database,
  defineModel,
  type Handler,
  handle,
  isDatabaseDown,
  isDuplicateKey,
  newId,
  type Repeating,
  repeat,
} from "@lacewing/service";
import { hashing } from "../attachments/add-attachment.ts";
import { discardContent, readContent, storeContent } from "../attachments/contents.ts";
import type { Needs } from "../needs.ts";
import type { ArchivedFile } from "./reading/read-archive.ts";
import { runImport } from "./run-import.ts";
import { reserveNumbers, surveyFiles } from "./survey-import.ts";

interface Staged extends Omit<StagedImport, "id"> {
  _id: string;
  /** The id of the upload, until it has been imported. */
  content: string | null;
  caller: Caller;
  /** Until then an instance is running it. One that dies leaves it to the next. */
  heldUntil: Date;
}

const StagedImports = defineModel<Staged>("stagedImports", { _id: String }, { strict: false });

const LEASE_MS = 15_000;
const KEPT_MS = 7 * 86_400_000;
const RUNNING: Staged["state"][] = ["previewing", "importing"];

const present = ({ _id: id, name, state, options, done, total, result, createdAt }: Staged): StagedImport => ({
  id,
  name,
  state,
  options,
  done,
  total,
  // A result from release 0.1 has no questions.
  result: result && { ...result, counts: { ...noImportCounts(), ...result.counts }, unclear: result.unclear ?? [] },
  createdAt,
});

async function runStaged(
  needs: Needs,
  { _id, name, content, options, state, caller }: Staged,
  isStopping: () => boolean,
): Promise<void> {
  const { db, log } = needs;
  const save = (update: Partial<Staged>) => StagedImports(db).updateOne({ _id }, { $set: update }).exec();
  const files = (): ArchivedFile[] => [{ name, bytes: readContent(db, content ?? "") }];
  const dryRun = state === "previewing";
  const renewal = setInterval(() => save({ heldUntil: new Date(Date.now() + LEASE_MS) }).catch(() => {}), LEASE_MS / 3);
  try {
    const surveyed = await surveyFiles(files(), options);
    if (!dryRun) await reserveNumbers(db, surveyed);
    await save({ total: surveyed.bugs });
    const onProgress = (done: number): Promise<unknown> =>
      isStopping() ? Promise.reject(unavailable("serviceUnavailable")) : save({ done });
    const result = await runImport(needs, caller, files(), { options, dryRun, onProgress });
    const isOver = !dryRun && !result.notes.some(({ kind }) => kind === "failed");
    await save({ result, state: dryRun ? "previewed" : "imported", ...(isOver && { content: null }) });
    if (isOver && content) await discardContent(db, content);
  } catch (err) {
    // After an outage it is taken up again, and adds what is missing.
    if (isProblem(err, 503) || isDatabaseDown(err)) return;
    log.error({ err, name }, "An import failed");
    await save({ state: "failed" });
  } finally {
    clearInterval(renewal);
  }
}

export function runStagedImports(needs: Needs): Repeating {
  const { db, log } = needs;
  let stopping = false;
  const runner = repeat({ name: "Running imports", log, everyMs: 5_000 }, async () => {
    const expired = await StagedImports(db)
      .findOneAndDelete({ createdAt: { $lt: new Date(Date.now() - KEPT_MS).toISOString() } })
      .lean();
    if (expired?.content) await discardContent(db, expired.content);
    const due = await StagedImports(db)
      .findOneAndUpdate(
        { state: { $in: RUNNING }, heldUntil: { $lte: new Date() } },
        { heldUntil: new Date(Date.now() + LEASE_MS) },
      )
      .lean();
    if (!due) return;
    await runStaged(needs, due, () => stopping);
    runner.wake();
  });
  return {
    wake: runner.wake,
    stop() {
      stopping = true;
      return runner.stop();
    },
  };
}

async function getStaged(db: Database, id: string): Promise<Staged> {
  const staged = await StagedImports(db).findById(id).lean();
  if (!staged) throw notFound("noSuchImport");
  return staged;
}

export const stagedImportHandlers: Handler<Needs>[] = [
  handle(ops.stageImport, async ({ db, wakeImports }, caller, { name, idempotencyKey }, call) => {
    const hash = createHash("sha256").update(JSON.stringify([caller.id, idempotencyKey, name]));
    const { content } = await storeContent(db, hashing(call.body, hash));
    const _id = idempotencyKey ? hash.digest("hex").slice(0, 24) : newId();
    const staged: Staged = {
      ...{ _id, name, content, caller, state: "previewing", options: {}, done: 0, total: 0, result: null },
      ...{ createdAt: new Date().toISOString(), heldUntil: new Date(0) },
    };
    try {
      await StagedImports(db).insertMany([staged], { lean: true });
    } catch (error) {
      if (!isDuplicateKey(error)) throw error;
      await discardContent(db, content);
      return present(await getStaged(db, _id));
    }
    wakeImports();
    return present(staged);
  }),

  handle(ops.listStagedImports, async ({ db }, _caller, request) => {
    const all = await StagedImports(db).find({}, { result: 0 }).sort({ createdAt: -1, _id: -1 }).lean();
    return pageOf(
      all.map((each) => present({ ...each, result: null })),
      request,
    );
  }),

  handle(ops.getStagedImport, async ({ db }, _caller, { id }) => present(await getStaged(db, id))),

  handle(ops.runStagedImport, async ({ db, wakeImports }, caller, { id, dryRun, ...options }) => {
    const run = { options, caller, state: dryRun ? "previewing" : "importing", done: 0, heldUntil: new Date(0) };
    const { matchedCount } = await StagedImports(db).updateOne(
      { _id: id, state: { $nin: RUNNING }, content: { $ne: null } },
      { $set: run },
    );
    const staged = await getStaged(db, id);
    if (matchedCount === 0) throw conflict("importBusy");
    wakeImports();
    return present(staged);
  }),
];
