import {
  events,
  isProblem,
  type OutputOf,
  ops,
  type RequestOf,
  type SignedIn,
  type SignInWays,
} from "@lacewing/contracts";
import { type Bus, cached } from "@lacewing/service";
import { LRUCache } from "lru-cache";

type Question = RequestOf<typeof ops.recognise>;
export type Recognition = OutputOf<typeof ops.recognise>;

/** Asks auth who is calling, and keeps each answer until it is stale or an event outdates it. */
export interface Identify {
  /** Throws a 401 for a token that is no session's. */
  session(secret: string): Promise<SignedIn>;
  /** For a request without a session. */
  throughChain(question: Question): Promise<Recognition>;
  ways(): Promise<SignInWays>;
}

const nobody: Recognition = { identity: null, failures: [], reusable: true };
const NOBODY_MS = 30_000;

/** All that the chain's answer hangs on, or undefined when no handler could recognise the request. */
function keyOf({ watched }: SignInWays, { request, bearer, accessKey }: Question): string | undefined {
  const headers = watched.headers.map((name) => request.headers[name]);
  const isWatched = watched.anything || watched.address || headers.some(Boolean);
  if (!isWatched && bearer === undefined && accessKey === undefined) return undefined;
  const { address, fromTrustedProxy, path } = request;
  return JSON.stringify([
    bearer,
    accessKey && [accessKey, path],
    address,
    request.headers.host,
    fromTrustedProxy,
    headers,
  ]);
}

export function createIdentify(bus: Bus): Identify {
  const known = new LRUCache<string, Recognition & { until: number }>({ max: 10_000 });
  const ways = cached(bus, [events.chainLoaded], () => bus.client.call(ops.readSignInWays, {}));
  let changes = 0;

  /** Without a person, everything. Those who were nobody go either way: they may have an account now. */
  function forget(person?: string): void {
    changes++;
    for (const [key, { identity }] of [...known.entries()]) {
      if (!person || !identity || identity.caller.id === person) known.delete(key);
    }
  }
  bus.watch([events.personChanged, events.sessionEnded, events.keyChanged], ({ subject }) => forget(subject));
  bus.watch([events.groupChanged, events.chainLoaded, events.preferenceDefaultsChanged], () => forget());
  bus.onReconnect(() => forget());

  async function remembered(key: string, ask: () => Promise<Recognition>): Promise<Recognition> {
    const held = known.get(key);
    if (held && held.until > Date.now()) return held;
    const changesBefore = changes;
    const answer = await ask();
    const until = answer.identity?.freshUntil ?? Date.now() + NOBODY_MS;
    // An event that came while auth was answering may be newer than the answer.
    if (answer.reusable && changes === changesBefore) known.set(key, { ...answer, until });
    return answer;
  }

  async function throughChain(question: Question): Promise<Recognition> {
    const key = keyOf(await ways(), question);
    if (!key) return nobody;
    return remembered(key, async () => {
      const answer = await bus.client.call(ops.recognise, question);
      // Wrong tokens are endless, and would push the right ones out.
      return !answer.identity && hasSecret(question) ? { ...answer, reusable: false } : answer;
    });
  }

  return {
    ways,
    async session(secret) {
      const ask = async () => ({ ...nobody, identity: await bus.client.call(ops.identify, { secret }) });
      return (await remembered(`session ${secret}`, ask)).identity as SignedIn;
    },
    throughChain: (question) =>
      throughChain(question).catch((error: unknown) => {
        // What is open to visitors stays open while auth is down.
        if (isProblem(error, 503) && !hasSecret(question)) return nobody;
        throw error;
      }),
  };
}

function hasSecret({ bearer, accessKey }: Question): boolean {
  return bearer !== undefined || accessKey !== undefined;
}
