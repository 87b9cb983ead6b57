import { events } from "@lacewing/contracts";
import type { QueryFilter } from "mongoose";
import type { Needs } from "../needs.ts";
import { getPerson } from "../people/person-model.ts";
import { type Credential, Credentials } from "./credentials.ts";

/** Answers the sessions that it ended. */
export function endSessions(
  { db, transact }: Needs,
  actor: string | null,
  which: QueryFilter<Credential>,
): Promise<Credential[]> {
  return transact(async ({ session, emit }) => {
    const ended = await Credentials(db)
      .find({ ...which, kind: "session" }, null, { session })
      .lean();
    for (const { _id, person: id } of ended) {
      await Credentials(db).deleteOne({ _id }, { session });
      const { login } = await getPerson(db, id, session);
      emit(events.sessionEnded, id, { actor, action: "signedOut", id, name: login, changes: [] });
    }
    return ended;
  });
}
