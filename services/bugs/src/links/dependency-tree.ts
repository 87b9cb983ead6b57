import { presentLink, type Viewer, visibleBugs } from "@lacewing/access";
import { type BugRecord, type Dependency, limits, ops } from "@lacewing/contracts";
import { type Database, findInSlices, type Handler, handle } from "@lacewing/service";
import { Bugs } from "../bugs/bug-model.ts";
import { asLink, getBug } from "../bugs/find-bug.ts";
import { actorOf, type Needs } from "../needs.ts";

type Direction = "dependsOn" | "blocks";

/** The bugs that the links lead to. A bug that the viewer may not see ends its branch. */
async function gather(db: Database, viewer: Viewer, root: BugRecord, direction: Direction) {
  const found = new Map<number, BugRecord>();
  const visible = visibleBugs(viewer.caller, viewer.catalog);
  const projection = { ...asLink, [direction]: 1 };
  let front = root[direction];
  while (front.length > 0 && found.size <= limits.page) {
    const bugs = await findInSlices(front, (slice) =>
      Bugs(db)
        .find({ _id: { $in: slice }, ...visible }, projection)
        .lean<BugRecord[]>(),
    );
    for (const bug of bugs) found.set(bug.id, bug);
    front = bugs.flatMap((bug) => bug[direction]).filter((id) => !found.has(id));
  }
  return found;
}

async function treeOf(db: Database, viewer: Viewer, root: BugRecord, direction: Direction): Promise<Dependency[]> {
  const found = await gather(db, viewer, root, direction);
  const seen = new Set([root.id]);
  const rows: Dependency[] = [];
  function visit(parent: BugRecord, depth: number): void {
    for (const bug of parent[direction].flatMap((id) => found.get(id) ?? [])) {
      if (rows.length > limits.page) return;
      const repeated = seen.has(bug.id);
      seen.add(bug.id);
      rows.push({ ...presentLink(viewer.catalog, bug), depth, repeated });
      if (!repeated) visit(bug, depth + 1);
    }
  }
  visit(root, 1);
  return rows;
}

export const dependencyHandlers: Handler<Needs>[] = [
  handle(ops.getDependencies, async (needs, caller, input) => {
    const actor = await actorOf(needs, caller);
    const { bug } = await getBug(needs.db, actor, input.bug);
    const [dependsOn, blocks] = await Promise.all([
      treeOf(needs.db, actor, bug, "dependsOn"),
      treeOf(needs.db, actor, bug, "blocks"),
    ]);
    return {
      bug: presentLink(actor.catalog, bug),
      dependsOn: dependsOn.slice(0, limits.page),
      blocks: blocks.slice(0, limits.page),
      complete: Math.max(dependsOn.length, blocks.length) <= limits.page,
    };
  }),
];
