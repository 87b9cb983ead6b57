import { setImmediate as nextTurn } from "node:timers/promises";
import { type CloudEvent, isProblem, type OutputOf, ops, type RequestOf } from "@lacewing/contracts";
import { type Call, readEvents } from "@lacewing/service";
import { actorOf, type Needs } from "../needs.ts";
import { prepareEvents, type Reader, toReader } from "./show-events.ts";

type Shared = OutputOf<typeof ops.shareEvents>;

const BATCH = 100;
/** Readers who all see a large event differently would else make an answer of any size. */
const MOST_CHARACTERS = 4_000_000;

async function readerOf(needs: Needs, call: Call, token: string): Promise<Reader | undefined> {
  try {
    return toReader(await actorOf(needs, await call.authorise(ops.listEvents, token)));
  } catch (error) {
    if (isProblem(error, 401, 403)) return undefined;
    throw error;
  }
}

/** Gives each distinct list once, and for each reader the place of theirs. */
function withoutRepeats(lists: (number[] | undefined)[]): Pick<Shared, "selections" | "readers"> {
  const selections: number[][] = [];
  const places = new Map<string, number>();
  const readers = lists.map((list) => {
    if (!list) return null;
    const key = list.join();
    const place = places.get(key) ?? selections.push(list) - 1;
    places.set(key, place);
    return place;
  });
  return { selections, readers };
}

export async function shareEvents(
  needs: Needs,
  { after, until, tokens }: RequestOf<typeof ops.shareEvents>,
  call: Call,
): Promise<Shared> {
  const batch = until > after ? await readEvents(needs.db, after, Math.min(BATCH, until - after)) : [];
  const readers = await Promise.all(tokens.map((token) => readerOf(needs, call, token)));
  const shows = await prepareEvents(needs.db, await needs.catalog(), batch);

  const versions: Shared["versions"] = [];
  const lists = readers.map((reader): number[] | undefined => reader && []);
  let characters = 0;
  let cursor = after;
  for (const [index, show] of shows.entries()) {
    const places = new Map<CloudEvent, number>();
    for (const [number, reader] of readers.entries()) {
      const event = reader && show(reader);
      if (!event) continue;
      let place = places.get(event);
      if (place === undefined) {
        const json = JSON.stringify(event);
        characters += json.length;
        place = versions.push({ position: event.position, json }) - 1;
        places.set(event, place);
      }
      lists[number]?.push(place);
    }
    cursor = batch[index]?.position ?? cursor;
    if (characters > MOST_CHARACTERS) break;
    // Other people's requests go on in between.
    await nextTurn();
  }
  return { versions, ...withoutRepeats(lists), cursor, hasMore: cursor > after && cursor < until };
}
