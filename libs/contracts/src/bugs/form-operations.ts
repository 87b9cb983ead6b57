// What the forms of pages need and programs do not, so these have no route. A browser cannot refill a file input, so
// the files of a form that comes back are held for their sender.
import { z } from "zod";
import { operations } from "../operation.ts";
import { bugOperations } from "./bug-operations.ts";
import { attachmentView } from "./bug-view.ts";

const { input: attachment } = bugOperations.addAttachment;
const heldFile = z.string().max(100);

export const formOperations = operations("bugs", {
  holdFile: {
    summary: "Keep a file for a day, for its sender alone",
    access: "signedIn",
    stream: "upload",
    input: attachment.pick({ filename: true, contentType: true }).extend({
      form: z.string().max(100).describe("The same file from the same form gets the same id"),
    }),
    output: z.object({ id: z.string(), filename: z.string(), checksum: z.string() }),
    errors: [403, 413],
  },
  attachHeldFile: {
    summary: "Attach a file that is held for you. Asking for the same again gives the same attachment",
    access: "signedIn",
    input: attachment.pick({ bug: true, description: true, private: true }).extend({ file: heldFile }),
    output: attachmentView,
    errors: [403, 404],
    timeoutMs: 120_000,
  },
  discardHeldFile: {
    summary: "Delete a file that is held for you",
    access: "signedIn",
    input: z.strictObject({ file: heldFile }),
    output: z.object({}),
  },
  findProductsOfBugs: {
    summary: "The keys of the products that these bugs are in, of those bugs that you may edit in bulk",
    access: "signedIn",
    input: bugOperations.updateBugs.input.pick({ bugs: true }),
    output: z.object({
      products: z.array(z.string()),
      retired: z.array(z.string()).describe("The ids of the retired values in those bugs' lists, such as keywords"),
    }),
  },
  submitBulkForm: {
    ...bugOperations.updateBugs,
    summary:
      "As updateBugs, but a value that no bug can take is one refusal, a component's people give way to those given, and a repeat only gives the results again",
    http: undefined,
  },
});
