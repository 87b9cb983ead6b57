export type * from "./extension.ts";
export { defineExtension } from "./extension.ts";
export { type Extensions, type Hooks, watchExtensions } from "./installed.ts";
export { loadExtension } from "./load-extension.ts";
export { hookSummaries } from "./shape.ts";
export { hookPerson, hookViewer } from "./views.ts";
