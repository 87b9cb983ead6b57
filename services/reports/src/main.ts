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
import { createTemplates } from "@lacewing/templating";
import { keepCopy } from "./copy/keep-copy.ts";
import { migrations } from "./migrations.ts";
import type { Needs } from "./needs.ts";
import { FOLDER, writeNotes } from "./release-notes/write-notes.ts";

const handlers: Handler<Needs>[] = [
  handleDownload(ops.getReleaseNotes, writeNotes),
  handle(ops.listReleaseNoteTemplates, async ({ templates }, { language }) => ({
    items: templates
      .pathFor(language)
      .list(FOLDER)
      .map((name) => ({ name })),
    next: null,
  })),
  handle(ops.rebuildReports, ({ copy }) => copy.rebuild().then(() => ({}))),
];

export function start(settings: ConnectedSettings): Promise<RunningService> {
  return runService<Needs>(settings, {
    name: "reports",
    migrations,
    setUp: (runtime) => ({
      ...runtime,
      catalog: cachedCatalog(runtime.bus),
      directory: cachedDirectory(runtime.bus),
      templates: createTemplates(settings, (message) => runtime.log.warn(message)),
      copy: keepCopy(runtime),
    }),
    handlers,
  });
}
