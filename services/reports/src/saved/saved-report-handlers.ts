import { presentHolders } from "@lacewing/access";
import type { Caller, SavedReport } from "@lacewing/contracts";
import { invalid, notFound, ops, pageOf } from "@lacewing/contracts";
import { type Names, withoutHiddenNames } from "@lacewing/query";
import type { Database, Handler } from "@lacewing/service";
import { forEachPaced, handle, idOf, newId, pacer } from "@lacewing/service";
import { runReport } from "../charts/run-report.ts";
import type { Needs } from "../needs.ts";
import { asOfToday, idsNamedBy } from "./report-names.ts";
import type { StoredReport } from "./schedule.ts";
import { inTimeZone, nextTimeOf, SavedReports } from "./schedule.ts";

const MOST_REPORTS = 200;

async function namesFor(needs: Needs, caller: Caller): Promise<Required<Names>> {
  return { caller, catalog: await needs.catalog(), directory: (await needs.directory()).seenBy(caller) };
}

function present(names: Required<Names>, stored: StoredReport): SavedReport {
  const { _id: id, name, schedule, nextAt } = inTimeZone(stored, names.caller.timeZone);
  const report = asOfToday(names, stored);
  // It goes on working for the rest when its owner has lost sight of one of its products.
  const q = withoutHiddenNames(names, report.q, { isAuthor: true });
  return { id, name, report: { ...report, q }, schedule, nextAt, ...(q !== report.q && { namesLeftOut: true }) };
}

async function getOwn(db: Database, caller: Caller, id: string): Promise<StoredReport> {
  const found = await SavedReports(db)
    .findOne({ _id: id, owner: idOf(caller) })
    .lean();
  if (!found) throw notFound("noSuchReport");
  return found;
}

async function store(
  needs: Needs,
  caller: Caller,
  given: Pick<StoredReport, "_id" | "name" | "report" | "schedule" | "savedAt">,
): Promise<SavedReport> {
  const { timeZone } = caller;
  const stored = { ...given, owner: idOf(caller), timeZone, nextAt: nextTimeOf({ ...given, timeZone }) };
  await SavedReports(needs.db).replaceOne({ _id: given._id }, stored, { upsert: true });
  return present(await namesFor(needs, caller), stored);
}

export const savedReportHandlers: Handler<Needs>[] = [
  handle(ops.listSavedReports, async (needs, caller, request) => {
    const names = await namesFor(needs, caller);
    const own = await SavedReports(needs.db)
      .find({ owner: idOf(caller) })
      .lean();
    return pageOf(
      own.sort((a, b) => a.name.localeCompare(b.name)).map((each) => present(names, each)),
      request,
    );
  }),

  handle(ops.getSavedReport, async (needs, caller, { id }) =>
    present(await namesFor(needs, caller), await getOwn(needs.db, caller, id)),
  ),

  handle(ops.findReportsNaming, async (needs, caller, { ids }) => {
    const names = { catalog: await needs.catalog(), directory: await needs.directory() };
    const found: StoredReport[] = [];
    await forEachPaced(pacer(), (await SavedReports(needs.db).find().lean()).values(), (report) => {
      if (idsNamedBy(names, report).some((id) => ids.includes(id))) found.push(report);
    });
    return presentHolders(caller, found, ({ owner }) => owner === caller.id);
  }),

  handle(ops.createSavedReport, async (needs, caller, input, call) => {
    if ((await SavedReports(needs.db).countDocuments({ owner: idOf(caller) })) >= MOST_REPORTS) {
      throw invalid("tooMany", { field: "report", limit: MOST_REPORTS });
    }
    // A mistake shows now, and not in next Monday's mail.
    await runReport(needs, caller, input.report, call);
    return store(needs, caller, { _id: newId(), ...input, savedAt: new Date().toISOString() });
  }),

  handle(ops.updateSavedReport, async (needs, caller, { id, ...given }, call) => {
    const before = await getOwn(needs.db, caller, id);
    if (given.report) await runReport(needs, caller, given.report, call);
    return store(needs, caller, { ...before, ...given, ...(given.report && { savedAt: new Date().toISOString() }) });
  }),

  handle(ops.deleteSavedReport, async ({ db }, caller, { id }) => {
    await SavedReports(db).deleteOne({ _id: (await getOwn(db, caller, id))._id });
    return {};
  }),
];
