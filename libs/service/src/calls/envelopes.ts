import { Problem, type ProblemParameters } from "@lacewing/contracts";

/** A call, over NATS or in the header of a stream. */
export interface RequestEnvelope {
  input: unknown;
  token?: string;
  /** The address of the client whose request this serves. */
  address?: string;
  /** The language in which that client is answered, for an operation that `usesLanguage`. */
  language?: string;
  traceparent?: string;
}

export type ReplyEnvelope =
  | { output: unknown }
  | { problem: { status: number; code: string; parameters: ProblemParameters; extra: Record<string, unknown> } };

/** Over HTTP, this header carries the request's envelope, or a download's description, as base64url JSON. */
export const ENVELOPE_HEADER = "lacewing-envelope";

export function toHeader(value: unknown): string {
  return Buffer.from(JSON.stringify(value)).toString("base64url");
}

export function fromHeader<Value>(header: string): Value {
  return JSON.parse(Buffer.from(header, "base64url").toString());
}

export function problemReply({ status, code, parameters, extra }: Problem): ReplyEnvelope {
  return { problem: { status, code, parameters, extra } };
}

const OUTPUT_START = Buffer.from('{"output":');

/** The JSON of a reply's output, without parsing it. Or else it throws the problem. */
export function outputJsonOf(reply: Buffer): Buffer {
  if (OUTPUT_START.equals(reply.subarray(0, OUTPUT_START.length))) return reply.subarray(OUTPUT_START.length, -1);
  return Buffer.from(JSON.stringify(openReply(JSON.parse(reply.toString()))));
}

/** The output, or else it throws the problem. */
export function openReply<Output>(reply: ReplyEnvelope): Output {
  if ("output" in reply) return reply.output as Output;
  const { status, code, parameters, extra } = reply.problem;
  throw new Problem(status, code, parameters, extra);
}
