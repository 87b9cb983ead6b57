import { json } from "node:stream/consumers";
import { type Caller, invalid, type ops, type RequestOf } from "@lacewing/contracts";
import { type Download, guardedRequest, withinTime } from "@lacewing/service";
import type { Needs } from "../needs.ts";

const PAGE = 50;
const AT_ONCE = 4;
const PATIENCE_SECONDS = 120;

type Answer = { bugs?: unknown; error?: boolean; message?: string };

export async function fetchBugzilla(
  { settings }: Needs,
  caller: Caller,
  { url, apiKey }: RequestOf<typeof ops.fetchBugzilla>,
): Promise<Download> {
  const [withoutQuery = ""] = url.split(/[?#]/);
  const source = withoutQuery.replace(/(?<!\/)\/+$/, "").replace(/\/(rest|\w+\.cgi)$/, "");
  // Whoever runs the command can reach from this host whatever it can.
  const allowed = caller.id === "operator" ? ["0.0.0.0/0", "::/0"] : settings.allowedAddresses;

  async function ask(path: string, query: Record<string, string> = {}): Promise<Answer> {
    const address = new URL(
      `${source}/rest/${path}?${new URLSearchParams({ ...query, ...(apiKey && { api_key: apiKey }) })}`,
    );
    try {
      const headers = { accept: "application/json", ...(apiKey && { "x-bugzilla-api-key": apiKey }) };
      const { response, answer } = await withinTime(PATIENCE_SECONDS, async (signal) => {
        const response = await guardedRequest(address, { headers, signal }, allowed);
        return { response, answer: ((await json(response).catch(() => null)) ?? {}) as Answer };
      });
      if (answer.error || !answer.bugs)
        throw new Error(
          answer.message ?? `${response.statusCode} ${response.headers.location?.split("?")[0] ?? ""}`.trim(),
        );
      return answer;
    } catch (error) {
      const reason = error instanceof Error ? error.message : String(error);
      throw invalid("bugzillaFailed", {
        field: "url",
        value: `${source}/rest/${path}`,
        reason: apiKey ? reason.replaceAll(apiKey, "…") : reason,
      });
    }
  }

  const pageAt = async (offset: number): Promise<{ id: number }[]> =>
    (await ask("bug", { order: "bug_id", limit: String(PAGE), offset: String(offset) })).bugs as { id: number }[];

  async function lineOf(bug: { id: number }): Promise<string> {
    const partOf = async (name: string): Promise<unknown> =>
      Object.values((await ask(`bug/${bug.id}/${name}`)).bugs as object)[0];
    const [comments, history, attachments] = [
      await partOf("comment"),
      await partOf("history"),
      await partOf("attachment"),
    ];
    return `${JSON.stringify({ ...(comments as object), ...(history as object), ...bug, attachments, _source: `${source}/` })}\n`;
  }

  // Asked before the download begins, so that a wrong address or key is an answer of its own.
  const first = await pageAt(0);
  async function* lines(): AsyncIterable<string> {
    for (let [page, offset] = [first, 0]; page.length > 0; page = await pageAt(offset)) {
      offset += page.length;
      while (page.length > 0) yield* await Promise.all(page.splice(0, AT_ONCE).map(lineOf));
    }
  }
  return { contentType: "application/jsonl", filename: `${new URL(source).hostname}.jsonl`, body: lines() };
}
