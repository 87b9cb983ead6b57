import type { Readable } from "node:stream";
import { type Caller, type Operation, type OutputOf, type RequestOf, unauthenticated } from "@lacewing/contracts";

/** What a handler may need to know of a call besides its caller and input. */
export interface Call {
  /** The caller's token, for calls made on their behalf. */
  token: string | undefined;
  /** The id of the session or API key behind it. */
  credential: string | undefined;
  address: string | undefined;
  /** Of the request, for an operation that `usesLanguage`. */
  language?: string;
  /** Whose token this is. It throws the problem that they would get for calling `op` themselves. */
  authorise(op: Operation, token: string): Promise<Caller>;
  /** The bytes of an upload. Empty for other calls. */
  readonly body: Readable;
}

export interface Download {
  contentType: string;
  filename: string;
  /** In bytes, when it is known beforehand. */
  size?: number;
  /** Set for a report that may lack some changes. */
  incomplete?: boolean;
  body: Readable | AsyncIterable<string | Buffer>;
}

type Run<Needs, Op extends Operation, Result> = (
  needs: Needs,
  caller: Caller,
  input: RequestOf<Op>,
  call: Call,
) => Promise<Result>;

export interface Handler<Needs> {
  op: Operation;
  run: Run<Needs, Operation, unknown>;
}

/** Pairs an operation with its function, which runs once the token, the `access` and the input have passed. */
export function handle<Needs, Op extends Operation>(op: Op, run: Run<Needs, Op, OutputOf<Op>>): Handler<Needs> {
  return { op, run: run as Handler<Needs>["run"] };
}

export function handleDownload<Needs, Op extends Operation>(op: Op, run: Run<Needs, Op, Download>): Handler<Needs> {
  return { op, run: run as Handler<Needs>["run"] };
}

/** The id of a caller who must be signed in. */
export function idOf(caller: Caller): string {
  if (caller.id === null) throw unauthenticated("signInNeeded");
  return caller.id;
}
