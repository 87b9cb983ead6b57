import { events, ops, visitor } from "@lacewing/contracts";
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
import { editCatalog } from "./catalog/edit-catalog.ts";
import { productsWithoutComponent } from "./catalog/keep-fileable.ts";
import { commentHandlers } from "./comments/comment-handlers.ts";
import { repositoryHandlers } from "./commits/repository-handlers.ts";
import { submitBulkForm } from "./editing/bulk-form.ts";
import { editingHandlers } from "./editing/editing-handlers.ts";
import { effectHandlers } from "./effects/effect-handlers.ts";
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
import { announceRenamedSearches } from "./search/saved/saved-search-handlers.ts";
import { searchHandlers } from "./search/search-handlers.ts";
import { voteHandlers } from "./votes/vote.ts";

async function setUp(runtime: Runtime): Promise<Needs> {
  const { bus, db, log } = runtime;
  const basics = {
    ...runtime,
    catalog: cachedCatalog(bus, () => loadCatalog(db)),
    directory: cachedDirectory(bus),
    rules: cached(bus, [events.rulesChanged], () => loadRules(db)),
    queue: createKeyedQueue(),
  };
  announceRenamedSearches(bus);
  // An edit that changes nothing still ends by giving each open product a component.
  if (productsWithoutComponent(await basics.catalog()).length > 0) await editCatalog(basics, visitor, async () => {});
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
      ...effectHandlers,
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
