import { siteFetch } from "../site.ts";

/** An answer of the API, or nothing when it fails: all that asks here is an extra that a page can do without. */
export async function ask<Answer>(path: string, query: Record<string, string> = {}): Promise<Answer | undefined> {
  try {
    const response = await siteFetch(`/api/v1${path}?${new URLSearchParams(query)}`);
    return response.ok ? await response.json() : undefined;
  } catch {
    return undefined;
  }
}

/** Loads once the calls pause, and shows a result only if no later call has come since. */
export function whenIdle<Result>(
  pauseMs: number,
  load: () => Promise<Result>,
  show: (result: Result) => void,
): () => void {
  let calls = 0;
  return () => {
    const call = ++calls;
    setTimeout(async () => {
      if (call !== calls) return;
      const result = await load();
      if (call === calls) show(result);
    }, pauseMs);
  };
}
