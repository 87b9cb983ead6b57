import type { Filter } from "@lacewing/access";
import type { BugList } from "@lacewing/contracts";
import type { Database } from "@lacewing/service";
import { bugCollection } from "../bugs/bug-model.ts";
import { scanMatches } from "./find-matches.ts";
import type { Plan } from "./plan-search.ts";

type Total = Pick<BugList, "total" | "totalIsExact">;

const CAP = 1_000;
/** A capped count confirms this many batches of candidates. */
const CAPPED_BATCHES = 3;

async function countConfirmed(db: Database, plan: Plan, capped: boolean): Promise<Total> {
  let [total, batches] = [0, 0];
  for await (const batch of scanMatches(db, plan)) {
    total += batch.length;
    if (capped && ++batches === CAPPED_BATCHES) return { total, totalIsExact: false };
  }
  return { total, totalIsExact: true };
}

export async function countMatches(db: Database, plan: Plan, capped: boolean): Promise<Total> {
  if (plan.confirm) return countConfirmed(db, plan, capped);
  const { asked, visible } = plan;
  // Counted apart, the many unrestricted bugs need no more than an index.
  const needsProduct = !(plan.hasWords && plan.seesEveryProduct);
  const unrestricted = { restricted: false, ...(needsProduct && { product: visible.product }) };
  const parts: Filter[] = [unrestricted, { $and: [visible, { restricted: true }] }];
  let total = 0;
  for (const part of parts) {
    // The command counts several times faster than the driver's aggregation.
    const command = { count: bugCollection(db).collectionName, query: { $and: [asked, part] } };
    const answer = await bugCollection(db).db.command(capped ? { ...command, limit: CAP + 1 } : command);
    total += answer.n;
    if (capped && total > CAP) return { total: CAP, totalIsExact: false };
  }
  return { total, totalIsExact: true };
}
