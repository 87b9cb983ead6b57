import { isProblem, runtimeOperations } from "@lacewing/contracts";
import { driverCollection, type RunningConsumer, type Runtime, readCheckpoint } from "@lacewing/service";
import { Copies } from "./copy-model.ts";
import { recount } from "./tallies.ts";

/** A late one of the events that the copy was built from. */
interface Landmark {
  _id: "landmark";
  position: number;
  event: string;
}

async function eventIdAt({ bus }: Runtime, position: number): Promise<string | undefined> {
  try {
    return (await bus.client.call(runtimeOperations("bugs").readEvent, { position })).id;
  } catch (error) {
    if (isProblem(error, 404)) return undefined;
    throw error;
  }
}

/**
 * Starts the copy anew when the bugs service lacks events that it was built from, as after its database alone was put
 * back to an earlier state. The copy would otherwise keep bugs that are gone, and pass over the events that follow.
 */
export async function checkHistory(runtime: Runtime, consumer: RunningConsumer): Promise<void> {
  const { db, log } = runtime;
  const landmarks = driverCollection<Landmark>(db, "landmarks");
  const landmark = await landmarks.findOne();
  const { position } = await readCheckpoint(db, consumer.name);
  let isSameHistory = !landmark || (await eventIdAt(runtime, landmark.position)) === landmark.event;
  if (isSameHistory && position > (landmark?.position ?? 0)) {
    const event = await eventIdAt(runtime, position);
    if (event) await landmarks.replaceOne({ _id: "landmark" }, { position, event }, { upsert: true });
    else isSameHistory = false;
  }
  if (isSameHistory) return;

  log.warn("The bugs service lacks events that the copy was built from, so the copy is built again");
  await Copies(db).deleteMany({});
  await recount(db);
  await consumer.replay();
  // It goes last, so that an instance that dies on the way leaves the work to the next check.
  await landmarks.deleteMany({});
}
