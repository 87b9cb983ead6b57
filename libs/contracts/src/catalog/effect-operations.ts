import { z } from "zod";
import { operations } from "../operation.ts";
import { problemData } from "../problem.ts";

/** One thing that a change does besides what was asked. Its words are the message `effect.<code>`. */
const effect = problemData.omit({ status: true });
export type Effect = z.infer<typeof effect>;

/** The operations whose effects can be asked for. */
export const catalogChanges = [
  "updateProduct",
  "createField",
  "updateField",
  "createOption",
  "updateOption",
  "mergeOption",
  "deleteOption",
  "setWorkflow",
] as const;
export type CatalogChange = (typeof catalogChanges)[number];

const named = z.strictObject({ ids: z.array(z.string()).max(100).describe("Of values, fields or anything else") });

const holders = z.object({
  names: z.array(z.string()).describe("Of those that the caller may see"),
  others: z.number().describe("How many more there are. It is 0 for a caller without the right to change settings"),
});
export type QueryHolders = z.infer<typeof holders>;

export const effectOperations = {
  ...operations("bugs", {
    listEffects: {
      summary: "What a change of products, fields, values or the workflow would do. It changes nothing",
      access: "signedIn",
      http: { method: "POST", path: "/effects" },
      input: z.strictObject({
        operation: z.enum(catalogChanges),
        input: z.record(z.string(), z.unknown()).describe("All that the operation takes, the parts of its path too"),
      }),
      output: z.object({ final: z.boolean().describe("Whether it cannot be undone"), effects: z.array(effect) }),
      errors: [403, 404, 409],
      timeoutMs: 60_000,
    },
    describeGroupUse: {
      summary: "What a group guards, as far as the caller may see it",
      access: "groups",
      input: z.strictObject({ group: z.string().describe("Its id") }),
      output: z.object({
        products: z.array(z.string()),
        bugs: z.number(),
        rules: z.array(z.string()),
        sharedSearches: z.array(z.string()),
      }),
      timeoutMs: 60_000,
    },
    findSearchesNaming: {
      summary: "The saved searches that name any of these",
      access: "signedIn",
      input: named,
      output: holders,
    },
  }),
  ...operations("reports", {
    findReportsNaming: {
      summary: "The saved reports that name any of these",
      access: "signedIn",
      input: named,
      output: holders,
    },
  }),
  ...operations("notifications", {
    findWebhooksNaming: {
      summary: "The webhooks whose query names any of these",
      access: "signedIn",
      input: named,
      output: holders,
    },
  }),
};
