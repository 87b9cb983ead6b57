import { z } from "zod";
import { limits } from "../limits.ts";
import { operations } from "../operation.ts";
import { displayName, listOf, nothing, pageRequest, yesNo } from "../shapes.ts";
import { queryText } from "./search-operations.ts";

/** An empty message here says that some saved search changed. It is no event: searches are people's own business. */
export const savedSearchNotices = "lacewing.notices.bugs.searches.changed";

/** A list always begins with the bug's key, so these names need no column of their own. */
export const isKeyColumn = (name: string): boolean => /^(?:id|key)$/i.test(name);

const columns = z.array(z.string().max(limits.name)).max(100).describe("Names of fields. Empty for the usual ones");
const group = z.string().max(limits.name).nullable().describe("The group that it is shared with, or null");
const search = z.string().describe("Its id");

const savedSearchView = z.object({
  id: z.string(),
  name: z.string(),
  q: z.string().describe("Without the products, fields and values that are hidden from the caller"),
  columns,
  unknownColumns: z
    .array(z.string())
    .describe("Those of `columns` that no field or extension has. Lists leave them out"),
  owner: z.string(),
  group,
  pinned: z.boolean().describe("Whether it is in the caller's navigation"),
  editable: z.boolean(),
});
export type SavedSearchView = z.infer<typeof savedSearchView>;

export const savedSearchOperations = operations("bugs", {
  listSavedSearches: {
    summary: "Your saved searches and those shared with your groups, by name",
    access: "signedIn",
    http: { method: "GET", path: "/searches" },
    input: z.strictObject({ pinned: yesNo.optional(), ...pageRequest(200) }),
    output: listOf(savedSearchView),
  },
  createSavedSearch: {
    summary: "Save a search",
    access: "signedIn",
    http: { method: "POST", path: "/searches", status: 201 },
    input: z.strictObject({
      name: displayName,
      q: queryText,
      columns: columns.default([]),
      group: group.default(null),
      pinned: z.boolean().default(false),
    }),
    output: savedSearchView,
    errors: [409],
  },
  getSavedSearch: {
    summary: "Read a saved search",
    access: "signedIn",
    http: { method: "GET", path: "/searches/{search}" },
    input: z.strictObject({ search }),
    output: savedSearchView,
    errors: [404],
  },
  updateSavedSearch: {
    summary: "Change or share a search of your own",
    access: "signedIn",
    http: { method: "PATCH", path: "/searches/{search}" },
    input: z.strictObject({ name: displayName, q: queryText, columns, group }).partial().extend({ search }),
    output: savedSearchView,
    errors: [403, 404, 409],
  },
  pinSavedSearch: {
    summary: "Put a saved search in your navigation, or take it out",
    access: "signedIn",
    http: { method: "PUT", path: "/searches/{search}/pin" },
    input: z.strictObject({ search, pinned: z.boolean().default(true) }),
    output: savedSearchView,
    errors: [404],
  },
  deleteSavedSearch: {
    summary: "Delete a search of your own",
    access: "signedIn",
    http: { method: "DELETE", path: "/searches/{search}" },
    input: z.strictObject({ search }),
    output: nothing,
    errors: [403, 404],
  },
});
