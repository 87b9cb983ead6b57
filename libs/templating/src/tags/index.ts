export {
  bugTags,
  fullNameOf,
  productNameOf,
  readerFor,
  type TaggedBug,
  type TagReader,
  valueText,
} from "./bug-tags.ts";
export type { Vocabulary } from "./check-tags.ts";
export { compileTags, readTags, type TagTemplate } from "./compile-tags.ts";
export { BYTE_ORDER_MARK, csvOf } from "./csv-cells.ts";
export { fileTypeOf, plainText } from "./file-types.ts";
export { isBlankTemplate, isBlankText, parseTags } from "./parse-tags.ts";
