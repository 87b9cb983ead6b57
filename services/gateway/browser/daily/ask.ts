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

export interface IdleLoader {
  (): void;
  /** Drops what is waiting or on its way. */
  cancel(): void;
}

/** Loads once the calls pause, and shows a result only if no later call has come since. */
export function whenIdle<Result>(
  pauseMs: number,
  load: () => Promise<Result>,
  show: (result: Result) => void,
): IdleLoader {
  let calls = 0;
  function start(): void {
    const call = ++calls;
    setTimeout(async () => {
      if (call !== calls) return;
      const result = await load();
      if (call === calls) show(result);
    }, pauseMs);
  }
  function cancel(): void {
    calls += 1;
  }
  return Object.assign(start, { cancel });
}

export interface Person {
  login: string;
  name: string;
}

export async function findPeople(q: string): Promise<Person[]> {
  return (q ? await ask<{ items: Person[] }>("/people", { q }) : undefined)?.items ?? [];
}
