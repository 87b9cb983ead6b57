export * from "./bug-visibility.ts";
export * from "./present-bug.ts";
export * from "./standing.ts";
