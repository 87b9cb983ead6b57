import { isProblem, ops } from "@lacewing/contracts";
import { isDatabaseDown, type RunningConsumer, type Runtime, readParked, unpark } from "@lacewing/service";
import { copyBug } from "./copy-event.ts";

const AT_ONCE = 100;

/** Stores the event after all or, where that still fails, its bug as the bugs service has it today. */
async function repair({ db, bus }: Runtime, consumer: RunningConsumer, position: number): Promise<void> {
  try {
    await consumer.redo(position);
  } catch {
    const { bug, head } = await bus.client.call(ops.readBugOfEvent, { position });
    if (bug) await copyBug(db, bug, head);
  }
}

/** Makes up for each parked event that it can. Several instances may do so at once. */
export async function repairCopy(runtime: Runtime, consumer: RunningConsumer): Promise<void> {
  const { db, log } = runtime;
  let parked = await readParked(db, consumer.name, AT_ONCE);
  while (parked.length > 0) {
    for (const { position } of parked) {
      try {
        await repair(runtime, consumer, position);
        await unpark(db, consumer.name, position);
        log.info({ position }, "Repaired the copy of the bugs");
      } catch (err) {
        if (isProblem(err, 503) || isDatabaseDown(err)) throw err;
        log.debug({ err, position }, "Cannot repair the copy of the bugs yet");
      }
    }
    parked = await readParked(db, consumer.name, AT_ONCE, parked.at(-1)?.position);
  }
}
