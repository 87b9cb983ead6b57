export { type CommentLinks, commentHtml } from "./comment-html.ts";
export { cacheByFile, type Finder, LookupPath, type TemplateFile } from "./lookup-path.ts";
export type { ViewData } from "./pages.ts";
export { type StoredTemplates, storedTemplates } from "./stored/stored-templates.ts";
export { templateEditingHandlers } from "./stored/template-editing.ts";
export * from "./tags/index.ts";
export { createTemplates, type Templates } from "./templates.ts";
export { type Times, timesFor } from "./times.ts";
export type { MessageValues, Words } from "./words.ts";
