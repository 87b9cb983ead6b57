import { defineModel } from "@lacewing/service";

export interface SavedSearch {
  _id: string;
  owner: string;
  name: string;
  /** As it was typed. Former names keep it working when a field or a value is renamed. */
  q: string;
  columns: string[];
  /** When `q` and `columns` were written, which says what their names mean. Release 0.1 did not note it. */
  savedAt?: string;
  /** The id of the group that it is shared with. */
  group: string | null;
  pinnedBy: string[];
}

export const SavedSearches = defineModel<SavedSearch>("savedSearches", {
  _id: String,
  owner: String,
  name: String,
  q: String,
  columns: [String],
  savedAt: String,
  group: String,
  pinnedBy: [String],
});

/** With it, two of a person's searches cannot have names that differ only in case. */
export const byName = { locale: "en", strength: 2 };
