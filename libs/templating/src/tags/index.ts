export {
  type BugTag,
  bugTags,
  fullNameOf,
  productNameOf,
  type TaggedBug,
  type TagReader,
  valueText,
} from "./bug-tags.ts";
export type { Vocabulary } from "./check-tags.ts";
export { compileTags, readTags, type TagTemplate, type TagValues } from "./compile-tags.ts";
export { fileTypeOf, plainText } from "./file-types.ts";
