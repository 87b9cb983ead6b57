import { request as httpRequest, type IncomingMessage } from "node:http";
import type { Readable } from "node:stream";
import { json } from "node:stream/consumers";
import {
  type InputOf,
  isProblem,
  type Operation,
  type OutputOf,
  runtimeOperations,
  tooLarge,
  unavailable,
} from "@lacewing/contracts";
import type { NatsConnection } from "@nats-io/transport-node";
import { currentTrace, inSpan } from "../telemetry/spans.ts";
import {
  ENVELOPE_HEADER,
  fromHeader,
  openReply,
  outputJsonOf,
  type ReplyEnvelope,
  type RequestEnvelope,
  toHeader,
} from "./envelopes.ts";
import type { Download } from "./handler.ts";
import { request } from "./large-messages.ts";

const TIMEOUT_MS = 10_000;

/** A caller token, alone or with the client's address and language. Without a token the call is a visitor's. */
type CallOptions = string | { token?: string; address?: string; language?: string } | undefined;

/** Each method throws the operation's `Problem`, or a 503 when its service does not answer. */
export interface Client {
  call<Op extends Operation>(op: Op, input: InputOf<Op>, as?: CallOptions): Promise<OutputOf<Op>>;
  /** For passing an output on as it is. */
  callForJson<Op extends Operation>(op: Op, input: InputOf<Op>, as?: CallOptions): Promise<Buffer>;
  upload<Op extends Operation>(op: Op, input: InputOf<Op>, body: Readable, as?: CallOptions): Promise<OutputOf<Op>>;
  download<Op extends Operation>(op: Op, input: InputOf<Op>, as?: CallOptions): Promise<Download & { body: Readable }>;
}

/** A stream's input travels in a header, and a service takes 128 kB of those. */
const LARGEST_ENVELOPE = 120_000;

function envelopeOf(input: unknown, as: CallOptions): RequestEnvelope {
  if (typeof as !== "object") return { input, token: as, traceparent: currentTrace() };
  const { token, address, language } = as;
  return { input, token, address, language, traceparent: currentTrace() };
}

export function createClient(nats: NatsConnection, isConnected: () => boolean): Client {
  function callForJson(op: Operation, input: unknown, as?: CallOptions): Promise<Buffer> {
    return inSpan(`call ${op.service}.${op.name}`, { kind: "client" }, async () => {
      if (!isConnected()) throw unavailable("serviceUnavailable", { service: op.service });
      const reply = await request(nats, op.subject, envelopeOf(input, as), op.timeoutMs ?? TIMEOUT_MS) //
        .catch((error: unknown) => {
          throw isProblem(error) ? error : unavailable("serviceUnavailable", { service: op.service });
        });
      return outputJsonOf(reply);
    });
  }

  const call: Client["call"] = async (op, input, as) => JSON.parse((await callForJson(op, input, as)).toString());

  async function stream(op: Operation, input: unknown, as: CallOptions, body?: Readable): Promise<IncomingMessage> {
    const envelope = toHeader(envelopeOf(input, as));
    if (envelope.length > LARGEST_ENVELOPE) throw tooLarge("requestTooLarge");
    const broken = new Promise<never>((_, reject) => body?.once("error", reject));
    const { url } = await Promise.race([call(runtimeOperations(op.service).readAddress, {}), broken]);
    // Else the service would close the connection with an early refusal, and the next write would fail before that is read.
    const headers = { [ENVELOPE_HEADER]: envelope, connection: "keep-alive" };
    const outgoing = httpRequest(`${url}/streams/${op.name}`, { method: "POST", headers, agent: false });
    const answered = new Promise<IncomingMessage>((resolve, reject) => {
      outgoing.on("error", () => reject(unavailable("serviceUnavailable", { service: op.service })));
      outgoing.on("response", (response) => {
        // A refusal can come before the body has been sent. The rest of it is then not wanted.
        response.once("close", () => {
          body?.unpipe(outgoing);
          outgoing.destroy();
        });
        resolve(response);
      });
    });
    if (body) body.pipe(outgoing);
    else outgoing.end();
    return Promise.race([answered, broken]).catch((error: unknown) => {
      outgoing.destroy();
      throw error;
    });
  }

  async function readReply<Output>(op: Operation, response: IncomingMessage): Promise<Output> {
    const reply = await json(response).catch(() => {
      throw unavailable("serviceUnavailable", { service: op.service });
    });
    return openReply<Output>(reply as ReplyEnvelope);
  }

  return {
    call,
    callForJson,
    upload: async (op, input, body, as) => readReply(op, await stream(op, input, as, body)),
    async download(op, input, as) {
      const response = await stream(op, input, as);
      const description = response.headers[ENVELOPE_HEADER];
      if (typeof description !== "string") return readReply(op, response);
      return { ...fromHeader<Omit<Download, "body">>(description), body: response };
    },
  };
}
