import { Catalog, type CatalogData } from "@lacewing/contracts";
import { newOption, type OptionEditor } from "../../catalog/edit-catalog.ts";
import { completeCatalog } from "./import-catalog.ts";
import { peopleOn } from "./import-people.ts";
import { Numbering } from "./origins.ts";
import { count, countNew, type Importing, type Read } from "./write-batch.ts";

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

/** Counts what writing each batch would do, and writes nothing. People are counted by login. */
export function dryRunner({ needs, counts }: Importing): (batch: Read[]) => Promise<void> {
  let editor: OptionEditor | undefined;
  const met = { people: new Set<string>(), groups: new Set<string>() };
  return async (batch) => {
    const bugs = batch.map(({ foreign }) => foreign).filter(({ extent }) => extent !== "part");
    const [numbering, directory] = await Promise.all([Numbering.for(needs.db, bugs), needs.directory()]);
    editor ??= scratchEditor(await needs.catalog());
    for (const bug of bugs) {
      const earlier = numbering.earlier(bug)?.imported;
      if (earlier) counts[!bug.undated && bug.plain.updatedAt > earlier.updatedAt ? "updated" : "alreadyImported"]++;
    }
    const fresh = bugs.filter((bug) => !numbering.earlier(bug));
    countNew(counts, fresh);
    count(counts, await completeCatalog(editor, fresh));
    for (const { login } of fresh.flatMap(peopleOn)) if (!directory.findPerson(login)) met.people.add(login);
    for (const name of fresh.flatMap(({ groups }) => groups)) if (!directory.findGroup(name)) met.groups.add(name);
    Object.assign(counts, { people: met.people.size, groups: met.groups.size });
  };
}
