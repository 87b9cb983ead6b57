import { savedSearchOperations } from "./saved-search-operations.ts";
import { findingOperations } from "./search-operations.ts";

export { isKeyColumn, type SavedSearchView, savedSearchNotices } from "./saved-search-operations.ts";
export { type BugList, type Completions, queryText } from "./search-operations.ts";

export const searchOperations = { ...findingOperations, ...savedSearchOperations };
