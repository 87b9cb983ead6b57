import { pipeline } from "node:stream/promises";
import { StringDecoder } from "node:string_decoder";
import { pacer } from "@lacewing/service";
import type { Response } from "express";

const PART_CHARACTERS = 2 ** 18;

/** A file's bytes, which an answer holds as one string of Base64. */
export class Base64Content {
  constructor(readonly chunks: Buffer[]) {}
}

function* base64Of({ chunks }: Base64Content): Generator<string> {
  const encoder = new StringDecoder("base64");
  yield '"';
  for (const chunk of chunks) yield encoder.write(chunk);
  yield `${encoder.end()}"`;
}

function* listOf(items: unknown[]): Generator<string> {
  yield "[";
  for (const [index, item] of items.entries()) {
    if (index > 0) yield ",";
    const holdsFile = Object.values(item ?? {}).some((value) => value instanceof Base64Content);
    if (holdsFile) yield* piecesOf(item);
    else yield JSON.stringify(item ?? null);
  }
  yield "]";
}

function* objectOf(properties: object): Generator<string> {
  const entries = Object.entries(properties).filter(([, value]) => value !== undefined);
  yield "{";
  for (const [index, [name, value]] of entries.entries()) {
    yield `${index > 0 ? "," : ""}${JSON.stringify(name)}:`;
    yield* piecesOf(value);
  }
  yield "}";
}

/** JSON, in pieces no larger than one item of a list or one chunk of a file. */
function piecesOf(value: unknown): Iterable<string> {
  if (value instanceof Base64Content) return base64Of(value);
  if (Array.isArray(value)) return listOf(value);
  return typeof value === "object" && value !== null ? objectOf(value) : [JSON.stringify(value ?? null)];
}

/** An answer can hold thousands of bugs or whole attachments, so a long one is written in parts, with pauses. */
export async function sendAnswer(response: Response, answer: unknown): Promise<void> {
  const pieces = piecesOf(answer)[Symbol.iterator]();
  function nextPart(): string {
    let part = "";
    while (part.length < PART_CHARACTERS) {
      const piece = pieces.next();
      if (piece.done) break;
      part += piece.value;
    }
    return part;
  }

  const first = nextPart();
  response.type("json");
  if (first.length < PART_CHARACTERS) return void response.send(first);
  async function* parts(): AsyncGenerator<string> {
    const pace = pacer();
    for (let part = first; part !== ""; part = await pace(nextPart)) yield part;
  }
  // It fails when the client leaves, and then there is nobody to tell.
  await pipeline(parts(), response).catch(() => {});
}
