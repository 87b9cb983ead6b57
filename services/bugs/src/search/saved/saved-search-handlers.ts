import { loginOf, type Viewer } from "@lacewing/access";
import {
  type Caller,
  conflict,
  invalid,
  notFound,
  ops,
  pageOf,
  refused,
  type SavedSearchView,
  savedSearchNotices,
} from "@lacewing/contracts";
import { bindQuery, parseQuery, toSort } from "@lacewing/query";
import { type Handler, handle, idOf, isDuplicateKey, newId } from "@lacewing/service";
import { actorOf, type Needs } from "../../needs.ts";
import { type SavedSearch, SavedSearches } from "./saved-search-model.ts";

const MOST_PER_PERSON = 200;

const visibleTo = (caller: Caller) => ({ $or: [{ owner: idOf(caller) }, { group: { $in: caller.groups } }] });

function present(viewer: Viewer, { _id, owner, name, q, columns, group, pinnedBy }: SavedSearch): SavedSearchView {
  return {
    ...{ id: _id, name, q, columns, owner: loginOf(viewer, owner) },
    group: (group && viewer.directory.group(group)?.name) ?? null,
    pinned: pinnedBy.includes(idOf(viewer.caller)),
    editable: owner === viewer.caller.id,
  };
}

function checkQuery(viewer: Viewer, q: string): void {
  const [context, { root, sort }] = [{ ...viewer, now: new Date() }, parseQuery(q)];
  bindQuery(context, root);
  toSort(context, sort);
}

function groupIdOf({ caller, directory }: Viewer, name: string | null): string | null {
  if (name === null) return null;
  const group = directory.findGroup(name);
  if (!group || !caller.groups.includes(group.id)) throw invalid("notYourGroup", { field: "group", value: name });
  return group.id;
}

async function getSearch({ db }: Needs, caller: Caller, id: string, toChange: boolean): Promise<SavedSearch> {
  const search = await SavedSearches(db)
    .findOne({ _id: id, ...visibleTo(caller) })
    .lean();
  if (!search) throw notFound("noSuchSavedSearch");
  if (toChange && search.owner !== caller.id) throw refused("notYourSavedSearch");
  return search;
}

/** Waits for a write, then has every gateway forget the pinned searches that it holds. */
async function announced({ bus }: Needs, write: Promise<unknown>, name = ""): Promise<void> {
  await write.catch((error: unknown) => {
    throw isDuplicateKey(error) ? conflict("nameTaken", { field: "name", value: name }) : error;
  });
  bus.nats.publish(savedSearchNotices);
}

export const savedSearchHandlers: Handler<Needs>[] = [
  handle(ops.listSavedSearches, async (needs, caller, { pinned, ...request }) => {
    const actor = await actorOf(needs, caller);
    const found = await SavedSearches(needs.db).find(visibleTo(caller)).lean();
    const views = found.map((search) => present(actor, search)).sort((a, b) => a.name.localeCompare(b.name));
    return pageOf(pinned === undefined ? views : views.filter((view) => view.pinned === pinned), request);
  }),

  handle(ops.getSavedSearch, async (needs, caller, input) =>
    present(await actorOf(needs, caller), await getSearch(needs, caller, input.search, false)),
  ),

  handle(ops.createSavedSearch, async (needs, caller, { pinned, group, ...given }) => {
    const [actor, owner] = [await actorOf(needs, caller), idOf(caller)];
    checkQuery(actor, given.q);
    if ((await SavedSearches(needs.db).countDocuments({ owner })) >= MOST_PER_PERSON) {
      throw invalid("tooManySavedSearches", { limit: MOST_PER_PERSON });
    }
    const search = { _id: newId(), owner, ...given, group: groupIdOf(actor, group), pinnedBy: pinned ? [owner] : [] };
    await announced(needs, SavedSearches(needs.db).insertMany([search], { lean: true }), search.name);
    return present(actor, search);
  }),

  handle(ops.updateSavedSearch, async (needs, caller, { search: id, group, ...given }) => {
    const actor = await actorOf(needs, caller);
    await getSearch(needs, caller, id, true);
    if (given.q !== undefined) checkQuery(actor, given.q);
    const changes = { ...given, ...(group !== undefined && { group: groupIdOf(actor, group) }) };
    await announced(needs, SavedSearches(needs.db).updateOne({ _id: id }, { $set: changes }), given.name);
    return present(actor, await getSearch(needs, caller, id, true));
  }),

  handle(ops.pinSavedSearch, async (needs, caller, { search: id, pinned }) => {
    await getSearch(needs, caller, id, false);
    const change = { [pinned ? "$addToSet" : "$pull"]: { pinnedBy: idOf(caller) } };
    await announced(needs, SavedSearches(needs.db).updateOne({ _id: id }, change));
    return present(await actorOf(needs, caller), await getSearch(needs, caller, id, false));
  }),

  handle(ops.deleteSavedSearch, async (needs, caller, { search: id }) => {
    await getSearch(needs, caller, id, true);
    await announced(needs, SavedSearches(needs.db).deleteOne({ _id: id }));
    return {};
  }),
];
