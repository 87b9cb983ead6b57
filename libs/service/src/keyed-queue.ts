export type KeyedQueue = <Result>(key: string, work: () => Promise<Result>) => Promise<Result>;

/** Runs work that shares a key one after another, within this instance. */
export function createKeyedQueue(): KeyedQueue {
  const lastOf = new Map<string, Promise<unknown>>();
  return (key, work) => {
    const result = (lastOf.get(key) ?? Promise.resolve()).then(work);
    const settled: Promise<unknown> = result
      .catch(() => {})
      .then(() => lastOf.get(key) === settled && lastOf.delete(key));
    lastOf.set(key, settled);
    return result;
  };
}
