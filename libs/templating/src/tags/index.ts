export {
  type BugTag,
  bugTags,
  fullNameOf,
  productNameOf,
  readerFor,
  type TaggedBug,
  type TagReader,
  valueText,
} from "./bug-tags.ts";
export type { Vocabulary } from "./check-tags.ts";
export { compileTags, readTags, type TagTemplate, type TagValues } from "./compile-tags.ts";
export { BYTE_ORDER_MARK, csvOf, writeCell } from "./csv-cells.ts";
export { fileTypeOf, plainText } from "./file-types.ts";
export { type ParsedTemplate, parseTags } from "./parse-tags.ts";
