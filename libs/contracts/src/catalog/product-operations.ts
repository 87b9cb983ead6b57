import { z } from "zod";
import { limits } from "../limits.ts";
import { operations } from "../operation.ts";
import { displayName, listOf, nothing, pageRequest } from "../shapes.ts";
import { catalogData } from "./catalog.ts";
import { product, productKey, productVisibility } from "./product.ts";

const namedValue = z.object({ id: z.string(), name: z.string(), retired: z.boolean() });

const productView = product.omit({ pastNames: true }).extend({
  groups: z.array(z.string()).describe("By name"),
  components: z.array(namedValue),
  versions: z.array(namedValue),
  milestones: z.array(namedValue),
});
export type ProductView = z.infer<typeof productView>;

const details = {
  description: z.string().trim().max(limits.line).optional(),
  visibility: productVisibility.optional(),
  groups: z.array(z.string()).max(limits.values).optional().describe("By name"),
  openForBugs: z.boolean().optional(),
  readOnly: z.boolean().optional(),
  voting: z.boolean().optional(),
  entryForm: z
    .string()
    .regex(/^[\w-]{1,64}$/)
    .nullable()
    .optional()
    .describe("The format of the form for new bugs"),
};

export const productOperations = operations("bugs", {
  createProduct: {
    summary: "Create a product, with the component General and the version unspecified",
    access: "settings",
    http: { method: "POST", path: "/products", status: 201 },
    input: z.strictObject({ key: productKey, name: displayName, ...details }),
    output: productView,
    errors: [409],
  },
  updateProduct: {
    summary: "Change a product",
    access: "settings",
    http: { method: "PATCH", path: "/products/{product}" },
    input: z.strictObject({ product: z.string(), name: displayName.optional(), ...details }),
    output: productView,
    errors: [404, 409],
  },
  listProducts: {
    summary: "List the products that you may see or configure",
    access: "anyone",
    http: { method: "GET", path: "/products" },
    input: z.strictObject(pageRequest(1_000)),
    output: listOf(productView),
  },
  getProduct: {
    summary: "Read a product",
    access: "anyone",
    http: { method: "GET", path: "/products/{product}" },
    input: z.strictObject({ product: z.string() }),
    output: productView,
    errors: [404],
  },
  readCatalog: {
    summary: "All products, fields and options",
    access: "internal",
    input: nothing,
    output: catalogData,
  },
});
