/** Rejects when `work` takes too long, and tells it so. It cannot be stopped, so its late answer is ignored. */
export async function withinTime<Result>(
  seconds: number,
  work: (signal: AbortSignal) => Result | Promise<Result>,
): Promise<Result> {
  const late = new AbortController();
  let timer: NodeJS.Timeout | undefined;
  const timedOut = new Promise<never>((_, reject) => {
    timer = setTimeout(() => {
      reject(new Error(`It gave no answer within ${seconds} s`));
      late.abort();
    }, seconds * 1_000);
  });
  try {
    return await Promise.race([timedOut, work(late.signal)]);
  } finally {
    clearTimeout(timer);
  }
}
