export * from "./addresses.ts";
export * from "./bug-visibility.ts";
export * from "./present-bug.ts";
export * from "./query-holders.ts";
export * from "./revisions.ts";
export * from "./standing.ts";
