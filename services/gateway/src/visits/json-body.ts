import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";
import { invalid, tooLarge } from "@lacewing/contracts";
import { pacer } from "@lacewing/service";
import express, { type Request, type Response } from "express";
import iconv from "iconv-lite";

export const JSON_BYTES = 8 * 2 ** 20;
/** Parsing, checking and passing on a value takes far longer than a byte of text. */
const MOST_VALUES = 20_000;
const DEEPEST = 100;
const PAUSE_MS = 50;

/** The index of the quote that closes the string which opens at `start`. */
function endOfString(text: string, start: number): number {
  const end = text.indexOf('"', start + 1);
  if (end < 0) return text.length;
  if (text[end - 1] !== "\\") return end;
  let at = start + 1;
  while (at < text.length && text[at] !== '"') at += text[at] === "\\" ? 2 : 1;
  return at;
}

/** Goes by the punctuation alone, so that nothing is built for a text that is refused. */
function checkShape(text: string): void {
  const punctuation = /["[\]{},]/g;
  let marks = 0;
  let values = 0;
  let depth = 0;
  for (let found = punctuation.exec(text); found; found = punctuation.exec(text)) {
    const [mark] = found;
    if (mark === '"') punctuation.lastIndex = endOfString(text, found.index) + 1;
    else if (mark === "]" || mark === "}") depth--;
    else values++;
    if (mark === "[" || mark === "{") depth++;
    if (values > MOST_VALUES || depth > DEEPEST)
      throw tooLarge("jsonTooComplex", { limit: MOST_VALUES, depth: DEEPEST });
    // JSON has at most a name, a string and a closing bracket for each comma or opening bracket.
    if (++marks > 4 * values + 1) throw invalid("badJson");
  }
}

/** Waits for the whole body, whatever its Content-Type says, since `curl -d` gives the wrong one. */
export async function receiveBody(request: Request, response: Response, limit: number): Promise<Buffer | undefined> {
  await promisify(express.raw({ limit, type: () => true }))(request, response);
  // Joining the chunks of a large one has just taken a while.
  if (request.body?.length > JSON_BYTES) await sleep(PAUSE_MS);
  return request.body;
}

/** An object or a list. An empty body is an empty object. */
export async function parseJson(request: Request, body: Buffer | undefined): Promise<object> {
  if (!body?.length) return {};
  const charset = /;\s?charset="?([\w-]+)/i.exec(request.get("content-type") ?? "")?.[1] ?? "utf-8";
  if (!/^utf-/i.test(charset) || !iconv.encodingExists(charset)) throw invalid("badRequest");
  const pace = pacer();
  const text = await pace(() => iconv.decode(body, charset));
  await pace(() => checkShape(text));
  try {
    const value: unknown = await pace(() => JSON.parse(text));
    if (typeof value === "object" && value !== null) return value;
  } catch {
    // Refused below.
  }
  throw invalid("badJson");
}
