import { linksBehindRevision, revisionFor, visibleParts } from "@lacewing/access";
import { ops } from "@lacewing/contracts";
import { completeQuery } from "@lacewing/query";
import { type Handler, handle } from "@lacewing/service";
import { findLinks, getBug } from "../bugs/find-bug.ts";
import { presentBugs } from "../bugs/present-bugs.ts";
import { Entries } from "../history/entry-model.ts";
import { actorOf, type Needs } from "../needs.ts";
import { savedSearchHandlers } from "./saved/saved-search-handlers.ts";
import { matchBugIds, searchBugs } from "./search-bugs.ts";
import { findSimilar } from "./similar/find-similar.ts";

export const searchHandlers: Handler<Needs>[] = [
  handle(ops.searchBugs, async (needs, caller, input) => searchBugs(needs.db, await actorOf(needs, caller), input)),

  handle(ops.matchBugIds, async (needs, caller, { q }) => ({
    ids: await matchBugIds(needs.db, await actorOf(needs, caller), q),
  })),

  handle(ops.completeQuery, async (needs, caller, { q }) =>
    completeQuery({ ...(await actorOf(needs, caller)), now: new Date() }, q),
  ),

  handle(ops.findSimilarBugs, async (needs, caller, input) => {
    const actor = await actorOf(needs, caller);
    return { items: await presentBugs(needs.db, actor, await findSimilar(needs.db, actor, input)), next: null };
  }),

  handle(ops.getBugStamp, async (needs, caller, input) => {
    const actor = await actorOf(needs, caller);
    const { bug } = await getBug(needs.db, actor, input.bug);
    // Any other entry shows in the revision, unless it is a link that the caller may not know of.
    const withContent = { $or: [{ comment: { $ne: null } }, { attachment: { $ne: null } }] };
    const latest = await Entries(needs.db)
      .findOne({ bug: bug.id, $and: [visibleParts(caller, bug.product), withContent] }, { _id: 1 })
      .sort({ sequence: -1 })
      .lean();
    const links = await findLinks(needs.db, actor, linksBehindRevision(bug));
    return { revision: revisionFor(caller, links, bug), latest: latest?._id ?? "" };
  }),

  ...savedSearchHandlers,
];
