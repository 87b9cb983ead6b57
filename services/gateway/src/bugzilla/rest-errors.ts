import type { Problem } from "@lacewing/contracts";
import type { Visit } from "../visits/visit.ts";

/** Bugzilla's status and code, by our problem's code, or by that and its field. */
const known: Record<string, [status: number, code: number]> = {
  required: [400, 50],
  "required summary": [400, 107],
  "required resolution": [400, 121],
  "required content_type": [400, 601],
  unknownInput: [400, 53],
  noSuchField: [400, 53],
  unsupportedParameter: [400, 53],
  noSuchValue: [404, 51],
  noSuchPerson: [404, 51],
  unknownField: [404, 51],
  noSuchAttachment: [400, 100],
  noSuchComment: [400, 111],
  noSuchProduct: [401, 106],
  productClosed: [401, 106],
  "nameTaken alias": [400, 103],
  aliasForm: [400, 103],
  tooLong: [400, 114],
  linkCycle: [400, 116],
  notYourGroup: [400, 120],
  resolutionNeedsClosed: [400, 122],
  noSuchTransition: [400, 123],
  signInFailed: [401, 300],
  accountDisabled: [401, 301],
  signInNeeded: [401, 410],
  "signInNeeded user": [401, 505],
  attachmentTooLarge: [400, 600],
  badJson: [400, 32000],
  noSuchPage: [404, 32614],
};

function codeOf({ code, status, parameters }: Problem, proof: "key" | "token" | undefined): [number, number] {
  if (code === "noSuchBug") return /^\d+$/.test(String(parameters.value)) ? [404, 101] : [400, 100];
  const listed = known[`${code} ${parameters.field}`] ?? known[code];
  if (status === 401 && !listed) return proof ? [400, proof === "key" ? 306 : 32000] : [401, 300];
  return listed ?? (status === 403 ? [401, 115] : [status, status >= 500 ? -32000 : 32000]);
}

export function restError(
  { words }: Visit,
  problem: Problem,
  proof: "key" | "token" | undefined,
): [status: number, body: object] {
  const [status, code] = codeOf(problem, proof);
  return [status, { error: true, code, message: words.describe(problem) }];
}
