import { presentHolders, type Viewer } from "@lacewing/access";
import {
  type Caller,
  conflict,
  events,
  invalid,
  notFound,
  ops,
  pageOf,
  type QueryHolders,
  refused,
  savedSearchNotices,
} from "@lacewing/contracts";
import { bindQuery, idsNamedIn, parseQuery, toSort } from "@lacewing/query";
import { type Bus, forEachPaced, type Handler, handle, idOf, isDuplicateKey, newId, pacer } from "@lacewing/service";
import { actorOf, type Needs } from "../../needs.ts";
import { asOfToday, present } from "./present-search.ts";
import { type SavedSearch, SavedSearches } from "./saved-search-model.ts";

const MOST_PER_PERSON = 200;

const visibleTo = (caller: Caller) => ({ $or: [{ owner: idOf(caller) }, { group: { $in: caller.groups } }] });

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

/** A name that changes hands changes how the searches that use it are written. */
export function announceRenamedSearches(bus: Bus): void {
  const { productChanged, fieldChanged, optionChanged, personChanged, groupChanged } = events;
  bus.watch([productChanged, fieldChanged, optionChanged, personChanged, groupChanged], () =>
    bus.nats.publish(savedSearchNotices),
  );
}

async function findSearchesNaming(needs: Needs, caller: Caller, { ids }: { ids: string[] }): Promise<QueryHolders> {
  const names = { catalog: await needs.catalog(), directory: await needs.directory() };
  const found: SavedSearch[] = [];
  await forEachPaced(pacer(), (await SavedSearches(needs.db).find().lean()).values(), (search) => {
    const { q, columns } = asOfToday(names, search);
    const named = [...idsNamedIn(names, q), ...columns.map((column) => names.catalog.findField(column)?.id)];
    if (ids.some((id) => named.includes(id))) found.push(search);
  });
  return presentHolders(
    caller,
    found,
    ({ owner, group }) => owner === caller.id || caller.groups.includes(group ?? ""),
  );
}

export const savedSearchHandlers: Handler<Needs>[] = [
  handle(ops.findSearchesNaming, findSearchesNaming),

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
    const savedAt = new Date().toISOString();
    const search = {
      _id: newId(),
      owner,
      savedAt,
      ...given,
      group: groupIdOf(actor, group),
      pinnedBy: pinned ? [owner] : [],
    };
    await announced(needs, SavedSearches(needs.db).insertMany([search], { lean: true }), search.name);
    return present(actor, search);
  }),

  handle(ops.updateSavedSearch, async (needs, caller, { search: id, group, ...given }) => {
    const actor = await actorOf(needs, caller);
    const before = await getSearch(needs, caller, id, true);
    // A client that sends back what it read must not cut out the names that are hidden from its user.
    const shown = present(actor, before).q;
    if (given.q === shown && shown !== asOfToday(actor, before).q) delete given.q;
    if (given.q !== undefined) checkQuery(actor, given.q);
    const namesAnything = given.q !== undefined || given.columns !== undefined;
    const rewritten = namesAnything && { ...asOfToday(actor, before), savedAt: new Date().toISOString() };
    const changes = { ...rewritten, ...given, ...(group !== undefined && { group: groupIdOf(actor, group) }) };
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
