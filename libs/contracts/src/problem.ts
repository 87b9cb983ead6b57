import { z } from "zod";

export type ProblemParameters = Record<string, string | number>;

/** A problem inside an answer that is itself a success, such as one bug's in a bulk edit. */
export const problemData = z.object({
  status: z.number(),
  code: z.string(),
  parameters: z.record(z.string(), z.union([z.string(), z.number()])),
});

/**
 * A refusal that the caller can understand. Its words are the message `error.<code>`, filled with `parameters`,
 * so that they reach each person in their language. The parameter `field` names the input that is at fault.
 */
export class Problem extends Error {
  override name = "Problem";

  constructor(
    readonly status: number,
    readonly code: string,
    readonly parameters: ProblemParameters = {},
    /** Further members of the API's answer, such as the changes that collided. */
    readonly extra: Record<string, unknown> = {},
  ) {
    super(`${code} ${JSON.stringify(parameters)}`);
  }

  get data(): z.infer<typeof problemData> {
    return { status: this.status, code: this.code, parameters: this.parameters };
  }
}

const withStatus =
  (status: number) =>
  (code: string, parameters?: ProblemParameters, extra?: Record<string, unknown>): Problem =>
    new Problem(status, code, parameters, extra);

export const invalid = withStatus(400);
export const unauthenticated = withStatus(401);
export const refused = withStatus(403);
export const notFound = withStatus(404);
export const conflict = withStatus(409);
export const tooLarge = withStatus(413);
export const throttled = withStatus(429);
export const unavailable = withStatus(503);

export function isProblem(error: unknown, ...statuses: number[]): error is Problem {
  return error instanceof Problem && (statuses.length === 0 || statuses.includes(error.status));
}
