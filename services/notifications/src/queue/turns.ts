/** How many mails are with the server at once, not counting those on which it hangs. */
const AT_ONCE = 4;
/** A mail that takes longer waits on by itself, and the next has its turn. */
const STALLED_AFTER_MS = 1_000;

export interface Turns {
  /** Runs `send` once it is its turn. `onStall` hears that it has lost its turn by taking too long. */
  take<Result>(domain: string, send: () => Promise<Result>, onStall: () => void): Promise<Result>;
  /** Whether the server hangs on a mail to this domain. */
  isStalled(domain: string): boolean;
}

/** Shares the mail server. The oldest mail goes first, but that for a domain on which the server hangs goes last. */
export function createTurns(): Turns {
  const waiting: { domain: string; begin(): void }[] = [];
  const stalled = new Set<{ domain: string }>();
  let free = AT_ONCE;

  const isStalled = (domain: string): boolean => [...stalled].some((each) => each.domain === domain);

  function passOn(): void {
    const untroubled = waiting.findIndex(({ domain }) => !isStalled(domain));
    const [next] = waiting.splice(Math.max(untroubled, 0), 1);
    if (next) next.begin();
    else free++;
  }

  return {
    isStalled,
    async take(domain, send, onStall) {
      if (free > 0) free--;
      else await new Promise<void>((begin) => waiting.push({ domain, begin }));
      const mail = { domain };
      const timer = setTimeout(() => {
        stalled.add(mail);
        passOn();
        onStall();
      }, STALLED_AFTER_MS);
      try {
        return await send();
      } finally {
        clearTimeout(timer);
        if (!stalled.delete(mail)) passOn();
      }
    },
  };
}
