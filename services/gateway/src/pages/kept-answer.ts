// The answer to a form, as auth keeps it for a second sending. It can hold a new session or an API key, so it is sealed
// with a key that is made from the whole form and stored nowhere.
import { createCipheriv, createDecipheriv, randomBytes } from "node:crypto";
import { promisify } from "node:util";
import { gunzip, gzip } from "node:zlib";
import type { Page } from "./page.ts";

export interface Answer {
  /** When it was first given, in milliseconds. */
  at: number;
  status: number;
  headers: Record<string, string | string[]>;
  /** Unset for a redirect, and null for a page that is too large to keep. */
  html?: string | null;
  /** The id of the person whom it was for. */
  person: string | null;
  /** The session that the form started, if any. */
  session?: string;
}

const CIPHER = "aes-256-gcm";
const NONCE_BYTES = 12;
const TAG_BYTES = 16;
const HEADERS = ["location", "set-cookie", "refresh", "cache-control"];
/** It has to fit into a NATS message, even where it compresses badly. */
const LONGEST_PAGE = 500_000;

/** What a page has answered, if that was a redirect or a page that reports a success. */
export function answerOf(page: Page): Answer | undefined {
  const { response, sentHtml } = page;
  const isRedirect = response.statusCode === 303;
  if (page.problem || page.isOnlyAsking || (!isRedirect && sentHtml === undefined)) return undefined;
  const headers = HEADERS.flatMap((name) => (response.hasHeader(name) ? [[name, response.getHeader(name)]] : []));
  return {
    at: Date.now(),
    status: response.statusCode,
    headers: Object.fromEntries(headers),
    html: sentHtml !== undefined && sentHtml.length > LONGEST_PAGE ? null : sentHtml,
    person: page.caller.id,
    session: page.startedSession,
  };
}

export async function seal(answer: Answer, key: Buffer): Promise<string> {
  const nonce = randomBytes(NONCE_BYTES);
  const cipher = createCipheriv(CIPHER, key, nonce);
  const body = Buffer.concat([cipher.update(await promisify(gzip)(JSON.stringify(answer))), cipher.final()]);
  return Buffer.concat([nonce, cipher.getAuthTag(), body]).toString("base64");
}

export async function unseal(sealed: string, key: Buffer): Promise<Answer> {
  const bytes = Buffer.from(sealed, "base64");
  const decipher = createDecipheriv(CIPHER, key, bytes.subarray(0, NONCE_BYTES));
  decipher.setAuthTag(bytes.subarray(NONCE_BYTES, NONCE_BYTES + TAG_BYTES));
  const packed = Buffer.concat([decipher.update(bytes.subarray(NONCE_BYTES + TAG_BYTES)), decipher.final()]);
  return JSON.parse((await promisify(gunzip)(packed)).toString());
}
