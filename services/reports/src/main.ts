import { ops } from "@lacewing/contracts";
import {
  type ConnectedSettings,
  cachedCatalog,
  cachedDirectory,
  type Handler,
  handle,
  handleDownload,
  type RunningService,
  runService,
} from "@lacewing/service";
import { createTemplates, storedTemplates } from "@lacewing/templating";
import { reportHandlers } from "./charts/run-report.ts";
import { keepCopy } from "./copy/keep-copy.ts";
import { migrations } from "./migrations.ts";
import type { Needs } from "./needs.ts";
import { FOLDER, releaseNoteEditors, writeNotes } from "./release-notes/write-notes.ts";
import { savedReportHandlers } from "./saved/saved-report-handlers.ts";
import { announceDueReports, skipMissedReports } from "./saved/schedule.ts";

const handlers: Handler<Needs>[] = [
  handleDownload(ops.getReleaseNotes, writeNotes),
  handle(ops.listReleaseNoteTemplates, async ({ templates, stored }, { language }) => ({
    items: (await stored.ahead(templates.pathFor(language))).list(FOLDER).map((name) => ({ name })),
    next: null,
  })),
  ...releaseNoteEditors,
  ...reportHandlers,
  ...savedReportHandlers,
  handle(ops.rebuildReports, ({ copy }) => copy.rebuild().then(() => ({}))),
];

export function start(settings: ConnectedSettings): Promise<RunningService> {
  return runService<Needs>(settings, {
    name: "reports",
    migrations,
    portable: ["savedReports", "templates"],
    afterRestore: skipMissedReports,
    setUp(runtime) {
      const directory = cachedDirectory(runtime.bus);
      runtime.onStop(announceDueReports(runtime, directory).stop);
      return {
        ...runtime,
        catalog: cachedCatalog(runtime.bus),
        directory,
        templates: createTemplates(settings, (message) => runtime.log.warn(message)),
        stored: storedTemplates(runtime, "relnotes"),
        copy: keepCopy(runtime),
      };
    },
    handlers,
  });
}
