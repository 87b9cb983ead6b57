interface Waiting<Item, Result> {
  item: Item;
  resolve(result: Result): void;
  reject(error: unknown): void;
}

/**
 * Makes one call of `work` for all the items that came while the one before ran, so that a busy service needs fewer
 * round trips and an idle one waits for nothing. `work` gives a result for each item, or none. It must be safe to
 * repeat: when it fails, each item is tried alone, so that one cannot fail the others.
 */
export function together<Item, Result = void>(
  work: (items: Item[]) => Promise<Result[] | undefined>,
): (item: Item) => Promise<Result> {
  let waiting: Waiting<Item, Result>[] = [];
  let running = false;

  async function settle(group: Waiting<Item, Result>[]): Promise<void> {
    try {
      const results = await work(group.map(({ item }) => item));
      for (const [place, { resolve }] of group.entries()) resolve(results?.[place] as Result);
    } catch (error) {
      if (group.length === 1) group[0]?.reject(error);
      else await Promise.all(group.map((each) => settle([each])));
    }
  }

  async function run(): Promise<void> {
    while (waiting.length > 0) {
      const group = waiting;
      waiting = [];
      await settle(group);
    }
    running = false;
  }

  return (item) =>
    new Promise((resolve, reject) => {
      waiting.push({ item, resolve, reject });
      if (!running) setImmediate(run);
      running = true;
    });
}
