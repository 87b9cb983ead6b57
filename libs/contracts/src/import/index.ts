export * from "./import-operations.ts";
