import { events } from "@lacewing/contracts";
import {
  type ConnectedSettings,
  cached,
  cachedCatalog,
  cachedDirectory,
  createKeyedQueue,
  type RunningService,
  runService,
} from "@lacewing/service";
import { attachmentHandlers } from "./attachments/attachment-handlers.ts";
import { readBugHandlers } from "./bugs/read-bug.ts";
import { loadCatalog } from "./catalog/catalog-models.ts";
import { commentHandlers } from "./comments/comment-handlers.ts";
import { editingHandlers } from "./editing/editing-handlers.ts";
import { eventHandlers } from "./events/list-events.ts";
import { fieldHandlers } from "./fields/field-handlers.ts";
import { historyHandlers } from "./history/read-history.ts";
import { importHandlers } from "./import/import-handlers.ts";
import { dependencyHandlers } from "./links/dependency-tree.ts";
import { migrations } from "./migrations.ts";
import type { Needs } from "./needs.ts";
import { optionHandlers } from "./options/option-handlers.ts";
import { productHandlers } from "./products/product-handlers.ts";
import { ruleHandlers } from "./rules/rule-handlers.ts";
import { loadRules } from "./rules/rule-model.ts";
import { searchHandlers } from "./search/search-handlers.ts";
import { voteHandlers } from "./votes/vote.ts";

export function start(settings: ConnectedSettings): Promise<RunningService> {
  return runService<Needs>(settings, {
    name: "bugs",
    migrations,
    setUp: (runtime) => ({
      ...runtime,
      catalog: cachedCatalog(runtime.bus, () => loadCatalog(runtime.db)),
      directory: cachedDirectory(runtime.bus),
      rules: cached(runtime.bus, [events.rulesChanged], () => loadRules(runtime.db)),
      queue: createKeyedQueue(),
    }),
    handlers: [
      ...productHandlers,
      ...fieldHandlers,
      ...optionHandlers,
      ...ruleHandlers,
      ...readBugHandlers,
      ...editingHandlers,
      ...dependencyHandlers,
      ...voteHandlers,
      ...historyHandlers,
      ...commentHandlers,
      ...attachmentHandlers,
      ...searchHandlers,
      ...eventHandlers,
      ...importHandlers,
    ],
  });
}
