import { events, ops } from "@lacewing/contracts";
import { watchExtensions } from "@lacewing/extensions";
import {
  type ConnectedSettings,
  cached,
  cachedCatalog,
  cachedDirectory,
  createKeyedQueue,
  handle,
  handleDownload,
  type RunningService,
  type Runtime,
  repeat,
  runService,
} from "@lacewing/service";
import { attachmentHandlers } from "./attachments/attachment-handlers.ts";
import { heldFileHandlers } from "./attachments/held-files.ts";
import { sweepHeldFiles } from "./attachments/sweep-held-files.ts";
import { readBugHandlers } from "./bugs/read-bug.ts";
import { loadCatalog } from "./catalog/catalog-models.ts";
import { commentHandlers } from "./comments/comment-handlers.ts";
import { repositoryHandlers } from "./commits/repository-handlers.ts";
import { submitBulkForm } from "./editing/bulk-form.ts";
import { editingHandlers } from "./editing/editing-handlers.ts";
import { eventHandlers } from "./events/list-events.ts";
import { readBugOfEvent } from "./events/read-bug-of-event.ts";
import { withExtensionFields } from "./extensions/extension-fields.ts";
import { extensionStorageHandlers } from "./extensions/extension-storage.ts";
import { fieldHandlers } from "./fields/field-handlers.ts";
import { historyHandlers } from "./history/read-history.ts";
import { importHandlers } from "./import/import-handlers.ts";
import { runStagedImports, stagedImportHandlers } from "./import/staged-imports.ts";
import { dependencyHandlers } from "./links/dependency-tree.ts";
import { migrations } from "./migrations.ts";
import type { Needs } from "./needs.ts";
import { optionHandlers } from "./options/option-handlers.ts";
import { exportSite } from "./portable/export-site.ts";
import { productHandlers } from "./products/product-handlers.ts";
import { ruleHandlers } from "./rules/rule-handlers.ts";
import { loadRules } from "./rules/rule-model.ts";
import { searchHandlers } from "./search/search-handlers.ts";
import { voteHandlers } from "./votes/vote.ts";

function setUp(runtime: Runtime): Needs {
  const { bus, db, log } = runtime;
  const basics = {
    ...runtime,
    catalog: cachedCatalog(bus, () => loadCatalog(db)),
    directory: cachedDirectory(bus),
    rules: cached(bus, [events.rulesChanged], () => loadRules(db)),
    queue: createKeyedQueue(),
  };
  const hooks = withExtensionFields(basics, watchExtensions(runtime));
  runtime.onStop(
    repeat({ name: "Looking for extensions", log, everyMs: 1_000 }, async () => void (await hooks())).stop,
  );
  const needs = { ...basics, hooks, wakeImports: () => imports.wake() };
  const imports = runStagedImports(needs);
  runtime.onStop(imports.stop);
  runtime.onStop(sweepHeldFiles(runtime).stop);
  return needs;
}

export function start(settings: ConnectedSettings): Promise<RunningService> {
  return runService<Needs>(settings, {
    name: "bugs",
    migrations,
    portable: ["savedSearches", "extensionValues"],
    setUp,
    handlers: [
      ...extensionStorageHandlers,
      ...productHandlers,
      ...fieldHandlers,
      ...optionHandlers,
      ...ruleHandlers,
      ...readBugHandlers,
      ...editingHandlers,
      handle(ops.submitBulkForm, submitBulkForm),
      ...dependencyHandlers,
      ...voteHandlers,
      ...historyHandlers,
      ...commentHandlers,
      ...attachmentHandlers,
      ...heldFileHandlers,
      ...searchHandlers,
      ...eventHandlers,
      handle(ops.readBugOfEvent, readBugOfEvent),
      ...importHandlers,
      ...stagedImportHandlers,
      handleDownload(ops.exportSite, exportSite),
      ...repositoryHandlers,
    ],
  });
}
