import { StartError } from "@lacewing/service";
import { z } from "zod";

const fromVariable = z.strictObject({ env: z.string() });

/** A parameter written as `{ env: NAME }` has that variable's value, which keeps a secret out of the file. */
export function withVariables(parameters: Record<string, unknown>, env: NodeJS.ProcessEnv): Record<string, unknown> {
  const entries = Object.entries(parameters).map(([name, value]) => {
    const variable = fromVariable.safeParse(value).data?.env;
    if (variable && !env[variable]) throw new StartError(`the parameter "${name}" needs the variable ${variable}`);
    return [name, variable ? env[variable] : value];
  });
  return Object.fromEntries(entries);
}

/** What is wrong is told by the parameter's name, never by its value. */
export function parseParameters<Schema extends z.ZodObject>(schema: Schema, given: unknown): z.output<Schema> {
  const result = schema.safeParse(given, { error: ({ input }) => (input === undefined ? "is missing" : undefined) });
  if (result.success) return result.data;
  const known = Object.keys(schema.shape).join(", ") || "none";
  const reasons = result.error.issues.map((issue) =>
    issue.code === "unrecognized_keys"
      ? `it has no parameter "${issue.keys[0]}" (it takes ${known})`
      : `the parameter "${issue.path.join(".")}" ${issue.message.replace(/^(?=[A-Z])/, "is wrong: ")}`,
  );
  throw new StartError(reasons.join("; "));
}

export const noParameters = z.strictObject({});
