export * from "./bugzilla-names.ts";
export * from "./import-operations.ts";
