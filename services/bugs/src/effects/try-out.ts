import { Catalog } from "@lacewing/contracts";
import { loadCatalog } from "../catalog/catalog-models.ts";
import type { Needs } from "../needs.ts";

/** Ends a transaction without committing it. */
class TriedOut extends Error {
  constructor(
    readonly before: Catalog,
    readonly after: Catalog,
  ) {
    super("The change was only tried out.");
  }
}

/**
 * The catalog before and after a change, which must be one transaction. The change itself runs, with all its checks,
 * and is rolled back, so what is said of it cannot differ from what it does.
 */
export async function tryOut(
  needs: Needs,
  change: (needs: Needs) => Promise<unknown>,
): Promise<{ before: Catalog; after: Catalog }> {
  const rollingBack: Needs["transact"] = (work) =>
    needs.transact(async (transaction) => {
      const before = new Catalog(await loadCatalog(needs.db, transaction.session));
      await work(transaction);
      throw new TriedOut(before, new Catalog(await loadCatalog(needs.db, transaction.session)));
    });
  try {
    await change({ ...needs, transact: rollingBack });
  } catch (error) {
    if (error instanceof TriedOut) return error;
    throw error;
  }
  throw new Error("The change began no transaction.");
}
