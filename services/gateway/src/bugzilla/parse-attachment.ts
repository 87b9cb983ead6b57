import { randomUUID } from "node:crypto";
import { withPauses } from "@lacewing/service";
import type { Request } from "express";
import { parseJson } from "../visits/json-body.ts";

const DATA_OPENING = /^"data"\s*:\s*"/;

/** The bytes between the quotes of what looks like the property `data`, unless they hold an escape. */
function findData(body: Buffer): { start: number; end: number } | undefined {
  const nameAt = body.indexOf('"data"');
  const opening = nameAt < 0 ? null : DATA_OPENING.exec(body.toString("latin1", nameAt, nameAt + 100));
  if (!opening) return undefined;
  const start = nameAt + opening[0].length;
  const end = body.indexOf('"', start);
  return end < 0 || body.subarray(start, end).includes("\\") ? undefined : { start, end };
}

/** As `parseJson`. The file's Base64 is taken out first where it can be, since parsing 100 MB holds up other requests. */
export async function parseAttachment(request: Request, body: Buffer): Promise<object> {
  const place = findData(body);
  if (!place) return parseJson(request, body);
  const standIn = randomUUID();
  const rest = Buffer.concat([body.subarray(0, place.start), Buffer.from(standIn), body.subarray(place.end)]);
  const given = await parseJson(request, rest);
  const isTheFile = "data" in given && given.data === standIn;
  if (!isTheFile) return parseJson(request, body);
  return { ...given, data: await withPauses(() => body.toString("latin1", place.start, place.end)) };
}
