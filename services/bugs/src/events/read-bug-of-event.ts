import { type Caller, events, type OutputOf, type ops, type RequestOf } from "@lacewing/contracts";
import { readEvents } from "@lacewing/service";
import { loadBug } from "../bugs/find-bug.ts";
import type { Needs } from "../needs.ts";

const aboutBugs: string[] = [events.bugCreated.type, events.bugChanged.type, events.bugImported.type];

/** It does not look at the event's data, which may be the very thing that its consumer cannot read. */
export async function readBugOfEvent(
  needs: Needs,
  _caller: Caller,
  { position }: RequestOf<typeof ops.readBugOfEvent>,
): Promise<OutputOf<typeof ops.readBugOfEvent>> {
  // The head is read first, so that the bug holds every change up to it.
  const head = await needs.eventHead();
  const [event] = await readEvents(needs.db, position - 1, 1);
  const loaded = event && aboutBugs.includes(event.type) && (await loadBug(needs.db, { _id: Number(event.subject) }));
  if (!loaded) return { bug: null, head };
  const catalog = await needs.catalog();
  const short = Object.entries(loaded.bug.fields).filter(([id]) => catalog.field(id)?.type !== "longText");
  return { bug: { ...loaded.bug, fields: Object.fromEntries(short) }, head };
}
