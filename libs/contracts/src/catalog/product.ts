import { z } from "zod";
import { pastNames } from "../past-names.ts";

export const productVisibility = z.enum(["anyone", "signedIn", "groups"]);

export const product = z.object({
  id: z.string(),
  /** The start of its bugs' keys. It never changes. */
  key: z.string(),
  name: z.string(),
  pastNames,
  description: z.string(),
  visibility: productVisibility,
  /** Members of any one of these see it, when `visibility` is `groups`. */
  groups: z.array(z.string()),
  openForBugs: z.boolean(),
  readOnly: z.boolean(),
  voting: z.boolean(),
  /** The format of the form for its new bugs, such as `guided`. */
  entryForm: z.string().nullable().optional(),
});
export type Product = z.infer<typeof product>;

export const productKey = z
  .string()
  .trim()
  .toUpperCase()
  .regex(/^[A-Z][A-Z0-9_]{0,31}$/, { error: "productKeyForm" });
