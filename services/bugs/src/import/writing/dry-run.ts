import { appendFile, open } from "node:fs/promises";
import { join } from "node:path";
import { Catalog, type CatalogData } from "@lacewing/contracts";
import type { Bus } from "@lacewing/service";
import { toDocument } from "../../bugs/bug-model.ts";
import { newOption, type OptionEditor } from "../../catalog/edit-catalog.ts";
import type { Reference } from "../foreign-bug.ts";
import type { Destination, Held } from "./destination.ts";
import { dryRunPeople } from "./dry-run-people.ts";
import type { Origin } from "./origins.ts";
import type { News } from "./plan-news.ts";

/** A catalog that is edited in memory alone. */
function scratchEditor(start: Catalog): OptionEditor {
  let catalog = start;
  async function put<Item extends { id: string }>(kind: keyof CatalogData, item: Item): Promise<Item> {
    catalog = new Catalog({
      ...catalog.data,
      [kind]: [...catalog.data[kind].filter(({ id }) => id !== item.id), item],
    });
    return item;
  }
  return {
    get catalog() {
      return catalog;
    },
    putProduct: (product) => put("products", product),
    putField: (field) => put("fields", field),
    putOption: (option) => put("options", option),
    addOption: (given) => put("options", newOption({ order: 0, ...given })),
  };
}

/** Bugs in a file, so that a preview of any size has room for them. */
class ScratchBugs {
  private readonly places = new Map<number, { position: number; length: number }>();
  private size = 0;

  constructor(private readonly path: string) {}

  async put(bugs: Held[]): Promise<void> {
    const pieces = bugs.map((held) => {
      const bytes = Buffer.from(JSON.stringify(held));
      this.places.set(held.bug.id, { position: this.size, length: bytes.length });
      this.size += bytes.length;
      return bytes;
    });
    await appendFile(this.path, Buffer.concat(pieces));
  }

  async get(id: number): Promise<Held | undefined> {
    const place = this.places.get(id);
    if (!place) return undefined;
    const file = await open(this.path);
    const { buffer } = await file.read({ buffer: Buffer.alloc(place.length), ...place }).finally(() => file.close());
    return JSON.parse(buffer.toString());
  }
}

function withNews(held: Held, { after, entries, mended, attachments, nowHidden }: News): Held {
  const mendedById = new Map(mended.map((entry) => [entry._id, entry]));
  const hidden = new Set(nowHidden);
  return {
    ...after,
    entries: [...held.entries.map((entry) => mendedById.get(entry._id) ?? entry), ...entries],
    attachments: [
      ...held.attachments.map((file) => (hidden.has(file._id) ? { ...file, private: true } : file)),
      ...attachments,
    ],
  };
}

/** Reads from the site, and keeps what it is told to write in memory and in `folder`. */
export function dryRunDestination(site: Destination, bus: Bus, folder: string): Destination {
  const bugs = new ScratchBugs(join(folder, "dry-run"));
  const origins = new Map<Reference, Map<number, Origin>>();
  const bySummary = new Map<string, Map<number, Origin>>();
  const originsById = new Map<number, Origin>();
  const names = new Set<string>();
  let scratch: Promise<OptionEditor> | undefined;
  // Below zero, they cannot be those of anything real.
  let lastStandIn = 0;

  function editor(): Promise<OptionEditor> {
    scratch ??= site.catalog().then(scratchEditor);
    return scratch;
  }
  function keepOrigins(touched: Origin[]): void {
    for (const origin of touched) {
      const kept = { ...origin };
      const { _id, number, imported } = kept;
      const before = originsById.get(_id)?.imported;
      if (before) bySummary.get(before.summary)?.delete(_id);
      if (imported) bySummary.set(imported.summary, (bySummary.get(imported.summary) ?? new Map()).set(_id, kept));
      origins.set(number, (origins.get(number) ?? new Map()).set(_id, kept));
      originsById.set(_id, kept);
    }
  }
  const loadHeld = async (id: number): Promise<Held | undefined> => (await bugs.get(id)) ?? site.loadHeld(id);

  return {
    isDryRun: true,
    catalog: async () => (await editor()).catalog,
    editCatalog: async (work) => work(await editor()),
    ensurePeople: dryRunPeople(bus),
    async findOrigins(references) {
      const kept = references.flatMap((reference) => [...(origins.get(reference)?.values() ?? [])]);
      const all = [...(await site.findOrigins(references)), ...kept];
      return [...new Map(all.map((origin) => [origin._id, { ...origin }])).values()];
    },
    findOriginsBySummary: async (summaries) => [
      ...(await site.findOriginsBySummary(summaries)).filter(({ _id }) => !originsById.has(_id)),
      ...summaries.flatMap((summary) => [...(bySummary.get(summary)?.values() ?? [])]),
    ],
    findPerson: site.findPerson,
    findTakenNumbers: async (wanted) => [
      ...(await site.findTakenNumbers(wanted)),
      ...wanted.filter((number) => originsById.has(number)),
    ],
    findTakenNames: async (wanted) => [
      ...(await site.findTakenNames(wanted)),
      ...wanted.filter((name) => names.has(name)),
    ],
    reserve: async () => {},
    nextNumber: async () => --lastStandIn,
    nextKey: async ({ key }) => `${key}-${--lastStandIn}`,
    storeAttachments: async (files) => new Map(files.map((file) => [file, { _id: --lastStandIn, content: null }])),
    loadHeld,
    async addBugs(_actor, touched, added) {
      keepOrigins(touched);
      for (const name of added.flatMap((held) => toDocument(held).references)) names.add(name);
      await bugs.put(added);
    },
    async addNews(_actor, touched, id, plan) {
      keepOrigins(touched);
      const held = await loadHeld(id);
      const news = held && plan(held);
      if (news) await bugs.put([withNews(held, news)]);
      return news;
    },
  };
}
