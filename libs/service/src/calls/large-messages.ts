// A NATS message holds 1 MB. A larger request is compressed, and a larger reply is fetched in parts.
import { randomUUID } from "node:crypto";
import { promisify } from "node:util";
import { gunzipSync, gzip } from "node:zlib";
import { tooLarge } from "@lacewing/contracts";
import { headers, type Msg, type MsgHdrs, type NatsConnection } from "@nats-io/transport-node";

const ENCODING = "Content-Encoding";
const REST = "Lacewing-Rest";
const LARGEST_REQUEST_BYTES = 16_000_000;

function roomIn(nats: NatsConnection): number {
  return (nats.info?.max_payload ?? 1_048_576) - 1_024;
}

function header(name: string, value: string): MsgHdrs {
  const all = headers();
  all.set(name, value);
  return all;
}

let turn: Promise<void> | undefined;

/** The messages that wait for this leave in one write, where each would else take a system call of its own. */
export function endOfTurn(): Promise<void> {
  turn ??= new Promise((resolve) =>
    setImmediate(() => {
      turn = undefined;
      resolve();
    }),
  );
  return turn;
}

/** Gives the reply's bytes. */
export async function request(nats: NatsConnection, subject: string, body: unknown, timeout: number): Promise<Buffer> {
  const plain = Buffer.from(JSON.stringify(body));
  const fits = plain.length <= roomIn(nats);
  if (plain.length > LARGEST_REQUEST_BYTES) throw tooLarge("requestTooLarge");
  const bytes = fits ? plain : await promisify(gzip)(plain);
  if (bytes.length > roomIn(nats)) throw tooLarge("requestTooLarge");

  await endOfTurn();
  let reply = await nats.request(subject, bytes, { timeout, headers: fits ? undefined : header(ENCODING, "gzip") });
  const parts = [reply.data];
  while (reply.headers?.has(REST)) {
    reply = await nats.request(reply.headers.get(REST), undefined, { timeout });
    parts.push(reply.data);
  }
  return Buffer.concat(parts);
}

export function readRequest<Body>(message: Msg): Body {
  if (message.headers?.get(ENCODING) !== "gzip") return message.json<Body>();
  return JSON.parse(gunzipSync(message.data, { maxOutputLength: LARGEST_REQUEST_BYTES }).toString());
}

export function respond(nats: NatsConnection, service: string, message: Msg, bytes: Buffer): void {
  const room = roomIn(nats);
  if (bytes.length <= room) {
    message.respond(bytes);
    return;
  }
  const subject = `lacewing.parts.${service}.${randomUUID()}`;
  const rest = nats.subscribe(subject, {
    max: 1,
    timeout: 30_000,
    callback: (error, next) => (error ? rest.unsubscribe() : respond(nats, service, next, bytes.subarray(room))),
  });
  message.respond(bytes.subarray(0, room), { headers: header(REST, subject) });
}
