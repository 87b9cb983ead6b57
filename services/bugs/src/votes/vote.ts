import { ops, refused } from "@lacewing/contracts";
import { type Handler, handle, idOf, newId } from "@lacewing/service";
import { getBug } from "../bugs/find-bug.ts";
import { replaceBug } from "../bugs/store-bug.ts";
import { actorOf, type Needs } from "../needs.ts";
import { checkWritable } from "../rules/can-change.ts";
import { Votes } from "./vote-model.ts";

export const voteHandlers: Handler<Needs>[] = [
  handle(ops.vote, async (needs, caller, { bug: reference, voted }) => {
    const { db } = needs;
    const actor = await actorOf(needs, caller);
    return needs.queue(`bug ${reference}`, () =>
      needs.transact(async (transaction) => {
        const { session } = transaction;
        const before = await getBug(db, actor, reference, session);
        const { bug } = before;
        checkWritable(actor, bug);
        if (!actor.catalog.product(bug.product)?.voting) throw refused("votingOff");

        const own = { bug: bug.id, person: idOf(caller) };
        if (Boolean(await Votes(db).exists(own).session(session)) === voted) return { voted, votes: bug.votes };
        if (voted) await Votes(db).insertOne({ _id: newId(), ...own }, { session });
        else await Votes(db).deleteOne(own, { session });

        // A vote is no edit: it makes no history entry and leaves the time of the last change.
        const votes = bug.votes + (voted ? 1 : -1);
        const after = { ...before, bug: { ...bug, votes, revision: bug.revision + 1 } };
        const changes = [{ field: "votes", from: bug.votes, to: votes }];
        await replaceBug(db, transaction, actor, { before, after, entries: [] }, { changes });
        return { voted, votes };
      }),
    );
  }),
];
