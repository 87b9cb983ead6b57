import { createHash } from "node:crypto";
import type { Form } from "../pages/form.ts";
import { FILE_INPUT } from "../pages/held-files.ts";

/**
 * The idempotency key of a form, from the random `once` that it was drawn with. Sending it twice gives one key;
 * going back and sending something else gives another. Files do not count: each is attached once by itself.
 */
export function formKey(form: Form, ...more: unknown[]): string | undefined {
  if (!form.optional("once")) return undefined;
  const content = form.entriesWithout().filter(([name]) => !FILE_INPUT.test(name));
  return createHash("sha256")
    .update(JSON.stringify([content, more]))
    .digest("base64url");
}
