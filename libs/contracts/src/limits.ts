export const limits = {
  /** Characters in a summary or any other one-line text. */
  line: 1_000,
  /** Characters in a description, a comment or a long text. */
  text: 200_000,
  /** Megabytes in all custom fields of one bug together, and in the old and new values of one edit. */
  fieldsMb: 12,
  /** Characters in the name of a product, value, group or person. */
  name: 200,
  /** Values in a field that holds several. */
  values: 1_000,
  /** Bugs in one bulk edit. */
  bulkEdit: 500,
  /** Files in one form. */
  files: 20,
  queryCharacters: 4_000,
  queryDepth: 20,
  /** Items on one page of a list. */
  page: 1_000,
  /** Bytes of text after which a page of comments ends early. */
  pageBytes: 600_000,
} as const;
