import { type Filter, hasField, linksOf, presentBug, presentLink, type Viewer, visibleBugs } from "@lacewing/access";
import { bugsIn, readField } from "@lacewing/contracts";
import { type Database, findInSlices } from "@lacewing/service";
import type { TaggedBug } from "@lacewing/templating";
import { type CopiedBug, Copies } from "../copy/copy-model.ts";

import type { Chosen } from "./choose-bugs.ts";

const BATCH = 100;

async function readBatch(
  db: Database,
  viewer: Viewer,
  trusted: Filter,
  numbers: number[],
  withTexts: boolean,
): Promise<TaggedBug[]> {
  const { catalog } = viewer;
  const find = (wanted: number[], projection: Record<string, 0 | 1>): Promise<CopiedBug[]> =>
    findInSlices(wanted, (slice) =>
      Copies(db)
        .find({ $and: [{ _id: { $in: slice } }, trusted, visibleBugs(viewer.caller, catalog)] }, projection)
        .lean<CopiedBug[]>(),
    );
  const found = await find(numbers, withTexts ? {} : { "texts.description": 0, "texts.lastComment": 0 });
  const linked = await find(
    found.flatMap((bug) => linksOf(catalog, bug)),
    { id: 1, key: 1, product: 1, summary: 1, status: 1 },
  );
  const links = new Map(linked.map((bug) => [bug.id, presentLink(catalog, bug)]));

  return found
    .sort((a, b) => numbers.indexOf(a.id) - numbers.indexOf(b.id))
    .map(({ texts, ...stored }) => {
      const bug = { ...stored, fields: { ...stored.fields, ...texts?.fields } };
      const own = catalog.fields.flatMap((field) =>
        bugsIn(field, readField(bug, field)).filter(() => hasField(catalog, bug, field)),
      );
      return {
        ...presentBug(viewer, links, bug),
        description: texts?.description ?? "",
        lastComment: texts?.lastComment ?? "",
        linked: [...new Set(own)].flatMap((number) => links.get(number) ?? []),
      };
    });
}

/** These bugs as the viewer may see them, in this order, a few at a time. */
export async function* readBugs(
  db: Database,
  viewer: Viewer,
  { numbers, trusted }: Chosen,
  withTexts: boolean,
): AsyncGenerator<TaggedBug> {
  for (let start = 0; start < numbers.length; start += BATCH) {
    yield* await readBatch(db, viewer, trusted, numbers.slice(start, start + BATCH), withTexts);
  }
}
