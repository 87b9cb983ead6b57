import { canSeeProduct, type Viewer } from "@lacewing/access";
import {
  type Caller,
  invalid,
  nameKey,
  notFound,
  ops,
  pageOf,
  type RequestOf,
  type WatchView,
} from "@lacewing/contracts";
import {
  anyOf,
  type Database,
  driverCollection,
  type Handler,
  handle,
  idOf,
  newId,
  readTogether,
} from "@lacewing/service";
import type { Needs } from "../needs.ts";
import { unlessHidden } from "../unless-hidden.ts";
import { referencesOf, type Watch, Watches } from "./watch-model.ts";

type Target = Pick<Watch, "kind" | "target">;
type Names = Pick<WatchView, "name" | "title">;

async function viewerOf(needs: Needs, caller: Caller): Promise<Viewer> {
  const [catalog, directory] = await Promise.all([needs.catalog(), needs.directory()]);
  return { caller, catalog, directory: directory.seenBy(caller) };
}

function targetOf({ caller, catalog, directory }: Viewer, given: RequestOf<typeof ops.addWatch>): Target {
  if (given.person) {
    const person = directory.findPerson(given.person);
    if (!person) throw notFound("noSuchPerson", { field: "person", value: given.person });
    if (person.id === caller.id) throw invalid("watchYourself", { field: "person" });
    return { kind: "person", target: person.id };
  }
  const product = catalog.findProduct(given.product ?? "");
  if (!canSeeProduct(caller, product))
    throw notFound("noSuchProduct", { field: "product", value: given.product ?? "" });
  if (!given.component) return { kind: "product", target: product.id };
  const [component] = catalog.findOptions("component", given.component, product.id);
  if (component) return { kind: "component", target: component.id };
  const names = catalog.optionsOf("component", product.id).map(({ name }) => name);
  throw invalid("noSuchValue", {
    field: "component",
    value: given.component,
    count: names.length,
    values: names.join(", "),
  });
}

/** Undefined for what the person may no longer see. */
function namesOf({ caller, catalog, directory }: Viewer, { kind, target }: Target): Names | undefined {
  if (kind === "person") {
    const person = directory.person(target);
    return person && { name: person.login, title: person.name };
  }
  const component = kind === "component" ? catalog.option(catalog.option(target)?.mergedInto ?? target) : undefined;
  const product = catalog.product(component?.product ?? target);
  return canSeeProduct(caller, product) ? { name: component?.name ?? product.key, title: product.name } : undefined;
}

function storeWatch(
  db: Database,
  key: Target & Pick<Watch, "person">,
  values: Pick<Watch, "muted" | "references">,
): Promise<Watch> {
  const update = { $set: values, $setOnInsert: { _id: newId() } };
  return Watches(db).findOneAndUpdate(key, update, { upsert: true, returnDocument: "after" }).orFail().lean();
}

const watchesOfBug = readTogether(
  (db, wanted: { person: string; name: string }[]) =>
    driverCollection<Watch>(db, "watches")
      .find({ person: anyOf(wanted.map(({ person }) => person)), references: anyOf(wanted.map(({ name }) => name)) })
      .toArray(),
  (watch, { person, name }) => watch.person === person && watch.references.includes(name),
);

export const watchHandlers: Handler<Needs>[] = [
  handle(ops.listWatches, async (needs, caller, request, { token }) => {
    const viewer = await viewerOf(needs, caller);
    async function bugNames(bug: string): Promise<Names | undefined> {
      const found = await unlessHidden(needs.bus.client.call(ops.getBug, { bug }, token));
      return found && { name: found.key, title: found.summary };
    }
    const all = await Watches(needs.db)
      .find({ person: idOf(caller) })
      .sort({ kind: -1, _id: -1 })
      .lean();
    const { items, next } = pageOf(all, request);
    const views = items.map(async ({ _id: id, kind, target, muted }) => {
      const names = kind === "bug" ? await bugNames(target) : namesOf(viewer, { kind, target });
      return names ? [{ id, kind, ...names, muted }] : [];
    });
    return { items: (await Promise.all(views)).flat(), next };
  }),

  handle(ops.addWatch, async (needs, caller, input) => {
    const viewer = await viewerOf(needs, caller);
    const target = targetOf(viewer, input);
    const { _id: id } = await storeWatch(
      needs.db,
      { ...target, person: idOf(caller) },
      { muted: false, references: [] },
    );
    return { id, kind: target.kind, name: "", title: "", ...namesOf(viewer, target), muted: false };
  }),

  handle(ops.removeWatch, async ({ db }, caller, { id }) => {
    const { deletedCount } = await Watches(db).deleteOne({ _id: id, person: idOf(caller) });
    if (deletedCount === 0) throw notFound("noSuchWatch");
    return {};
  }),

  handle(ops.watchBug, async ({ db, bus }, caller, { bug: reference, state }, { token }) => {
    const bug = await bus.client.call(ops.getBug, { bug: reference }, token);
    const key = { kind: "bug", target: String(bug.id), person: idOf(caller) } as const;
    if (state === "none") await Watches(db).deleteOne(key);
    else await storeWatch(db, key, { muted: state === "muted", references: referencesOf(bug) });
    return { key: bug.key, state };
  }),

  handle(ops.getBugWatch, async ({ db }, caller, { bug }) => {
    const [watch] = await watchesOfBug(db, { person: idOf(caller), name: nameKey(bug) });
    if (!watch) return { state: "none" as const };
    return { state: watch.muted ? ("muted" as const) : ("watching" as const) };
  }),
];
