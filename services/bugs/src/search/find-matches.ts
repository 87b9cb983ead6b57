import type { Filter } from "@lacewing/access";
import type { BugRecord, List } from "@lacewing/contracts";
import type { Database } from "@lacewing/service";
import { Bugs } from "../bugs/bug-model.ts";
import { readRecords } from "../bugs/read-records.ts";
import { afterCursor, cursorAt } from "./cursor.ts";
import { inBatches } from "./in-batches.ts";
import type { Plan } from "./plan-search.ts";
import type { Candidate } from "./words/find-phrases.ts";

/** A bug's place in the order, and what it takes to confirm it. */
type Row = Candidate & Record<string, unknown>;

/** The matches in order, in batches. When they have to be confirmed, a batch can be short, or empty. */
export async function* scanMatches(
  db: Database,
  plan: Plan,
  after: Filter = {},
  limit?: number,
): AsyncGenerator<Row[]> {
  const { computed, order } = plan.sort;
  const keys = Object.fromEntries(Object.keys(order).map((path) => [path, computed[path] ?? 1]));
  const project = { $project: { id: 1, ...(plan.confirm && { product: 1, summary: 1 }), ...keys } };
  const ordering = [{ $match: after }, { $sort: order }, ...(limit && !plan.confirm ? [{ $limit: limit }] : [])];
  const stages = Object.keys(computed).length > 0 ? [project, ...ordering] : [...ordering, project];
  const rows = Bugs(db).collection.aggregate<Row>([{ $match: { $and: [plan.asked, plan.visible] } }, ...stages], {
    allowDiskUse: true,
    batchSize: plan.confirm ? plan.batchSize : 10_000,
  });
  for await (const batch of inBatches(rows, plan.batchSize)) yield plan.confirm ? plan.confirm(batch) : batch;
}

/** A page ends early when its bugs hold much text. */
export async function findPage(
  db: Database,
  plan: Plan,
  { limit, cursor }: { limit: number; cursor?: string },
  properties: string[],
): Promise<List<BugRecord>> {
  const { sort, asked, visible } = plan;
  const after = afterCursor(sort, cursor);
  if (!plan.confirm && Object.keys(sort.computed).length === 0) {
    const filter = { $and: [asked, visible, after] };
    const { records, isCut } = await readRecords(db, filter, properties, { sort: sort.order, limit: limit + 1 });
    const items = records.slice(0, limit);
    const last = (isCut || records.length > limit) && items.at(-1);
    return { items, next: last ? cursorAt(sort, { ...last, _id: last.id }) : null };
  }

  const rows: Row[] = [];
  for await (const batch of scanMatches(db, plan, after, limit + 1)) if (rows.push(...batch) > limit) break;
  let ids = rows.slice(0, limit).map(({ id }) => id);
  for (;;) {
    const { records, isCut } = await readRecords(db, { _id: { $in: ids }, ...visible }, properties, { limit });
    if (!isCut) {
      const found = new Map(records.map((bug) => [bug.id, bug]));
      const last = rows.length > ids.length && rows[ids.length - 1];
      return { items: ids.flatMap((id) => found.get(id) ?? []), next: last ? cursorAt(sort, last) : null };
    }
    // They come in no order, so those that fitted need not be the first.
    ids = ids.slice(0, Math.min(records.length, Math.ceil(ids.length / 2)));
  }
}
