import { findingOperations } from "./search-operations.ts";

export type { BugList } from "./search-operations.ts";

export const searchOperations = { ...findingOperations };
