import { canSeeProduct } from "@lacewing/access";
import {
  type Caller,
  type Catalog,
  type Directory,
  type Field,
  nameKey,
  type Option,
  type PastName,
} from "@lacewing/contracts";

/** What the names in a saved query are looked up in. Without a caller, nothing is hidden. */
export interface Names {
  catalog: Catalog;
  directory: Directory;
  caller?: Caller;
}

interface WithPast {
  pastNames?: PastName[];
}

const withPast = new WeakMap<Catalog, Catalog["data"]>();

/** Few things have past names, and every reading of a saved query looks through them. */
function pastOf(catalog: Catalog): Catalog["data"] {
  const having = <Item extends WithPast>(items: Item[]): Item[] => items.filter((item) => item.pastNames);
  const { products, fields, options } = catalog.data;
  const found = withPast.get(catalog) ?? {
    products: having(products),
    fields: having(fields),
    options: having(options),
  };
  withPast.set(catalog, found);
  return found;
}

/** Of those that gave up a name after `savedAt`, the first to do so is the one that had it then. */
function holderAt<Item extends WithPast>(items: Item[], name: string, savedAt: string): Item | undefined {
  const spells = items.flatMap((item) =>
    (item.pastNames ?? [])
      .filter((past) => past.until > savedAt && nameKey(past.name) === nameKey(name))
      .map(({ until }) => ({ item, until })),
  );
  return spells.toSorted((a, b) => a.until.localeCompare(b.until))[0]?.item;
}

/** Today's names for the names in something that was saved at one time. */
export class NamesSince {
  constructor(
    readonly names: Names,
    private readonly savedAt: string,
  ) {}

  seesProduct(id: string | null): boolean {
    const { caller, catalog } = this.names;
    return id === null || !caller || canSeeProduct(caller, catalog.product(id));
  }

  field(name: string): string {
    return holderAt(pastOf(this.names.catalog).fields, name, this.savedAt)?.name ?? name;
  }

  product(name: string): string {
    const product = holderAt(pastOf(this.names.catalog).products, name, this.savedAt);
    return product && this.seesProduct(product.id) ? product.key : name;
  }

  person(name: string): string {
    return this.inDirectory(name, (id) => this.names.directory.person(id)?.login);
  }

  group(name: string): string {
    return this.inDirectory(name, (id) => this.names.directory.group(id)?.name);
  }

  private inDirectory(name: string, nameOf: (id: string) => string | undefined): string {
    const known = this.names.directory.pastNames.filter((past) => past.until > this.savedAt && nameOf(past.id));
    const owners = known.map((past) => ({ id: past.id, pastNames: [past] }));
    return nameOf(holderAt(owners, name, this.savedAt)?.id ?? "") ?? name;
  }

  optionsNamed(field: Field, name: string): Option[] {
    return this.names.catalog.findOptions(field.id, name).filter(({ product }) => this.seesProduct(product));
  }

  /** The values that a name meant, one in each product that had it. Undefined if it still means the same. */
  options(field: Field, name: string): Option[] | undefined {
    const { catalog } = this.names;
    const candidates = pastOf(catalog).options.filter(
      (each) => each.field === field.id && this.seesProduct(each.product),
    );
    const holders = [...new Set(candidates.map(({ product }) => product))].flatMap((product) => {
      const own = candidates.filter((each) => each.product === product);
      return holderAt(own, name, this.savedAt) ?? [];
    });
    if (holders.length === 0) return undefined;
    const heirOf = (option: Option): Option => {
      const heir = catalog.option(option.mergedInto ?? null);
      return heir ? heirOf(heir) : option;
    };
    const elsewhere = this.optionsNamed(field, name).filter(
      (each) => !holders.some((held) => held.product === each.product),
    );
    return [...holders.map(heirOf), ...elsewhere];
  }
}
