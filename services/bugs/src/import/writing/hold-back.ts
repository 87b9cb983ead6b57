import { type BugRecord, type Catalog, itemsOf, type ProblemParameters } from "@lacewing/contracts";
import { newProduct } from "../../products/new-product.ts";
import { type ForeignBug, UNNAMED_PRODUCT } from "../foreign-bug.ts";
import type { Hold, Stamp } from "../matching/stamp.ts";
import { isSeenWherever } from "./choose-field.ts";
import type { Held } from "./destination.ts";
import { productOf } from "./import-catalog.ts";
import type { ImportedPeople } from "./import-people.ts";

// An import neither moves a bug nor undoes an edit. Where that leaves the bug open to people whom its source has shut
// out, what was written there meanwhile has to wait.

export interface HeldBack {
  hold: Hold;
  /** The warning that says so. */
  code: string;
  parameters: ProblemParameters;
}

/** Whoever is in one of these sees the bug, however it is restricted. */
export const ON_THE_BUG = ["assignee", "qaContact", "cc"] as const;

/** An export that names no product leaves the bug where the one before had it. */
export function holdForProduct(
  catalog: Catalog,
  ours: BugRecord,
  foreign: ForeignBug,
  stamp: Stamp | null,
): HeldBack | undefined {
  const isTold = foreign.extent !== "part" && foreign.product !== UNNAMED_PRODUCT;
  const lastKnown = stamp?.held && "product" in stamp.held ? stamp.held.product : stamp?.product;
  const name = isTold ? foreign.product : lastKnown;
  if (!name) return undefined;
  const existing = isTold ? productOf(catalog, foreign) : catalog.findProduct(name);
  if (existing?.id === ours.product) return undefined;
  const theirs = existing ?? newProduct({ key: "NEW", name });
  if (isSeenWherever(theirs, catalog.product(ours.product))) return undefined;
  return { hold: { product: theirs.name }, code: "heldForProduct", parameters: { name: theirs.name } };
}

/** Those whom an import put on a restricted bug, whom its source has taken off, and whom an edit here keeps on it. */
function peopleLeftBehind(people: ImportedPeople, { bug, entries }: Held, foreign: ForeignBug): string[] {
  if (!foreign.plain.private && foreign.groups.length === 0) return [];
  const { reporterAccess, ccAccess } = foreign.plain;
  const atSource = [foreign.assignee, foreign.qaContact, reporterAccess ? foreign.reporter : null];
  const admitted = new Set([...atSource, ...(ccAccess ? foreign.cc : [])].map((each) => each && people.idOf(each)));
  const localChanges = entries.flatMap(({ revision, imported, changes }) => (revision > 1 && !imported ? changes : []));
  return ON_THE_BUG.flatMap((field) => {
    const changes = localChanges.filter((change) => change.field === field);
    const isUntold = foreign.extent !== "whole" && [foreign[field] ?? []].flat().length === 0;
    if (changes.length === 0 || isUntold || (field === "cc" && !(ccAccess && bug.ccAccess))) return [];
    const addedHere = new Set(changes.flatMap(({ to }) => itemsOf(to)));
    return [bug[field] ?? []].flat().filter((person) => !admitted.has(person) && !addedHere.has(person));
  });
}

/** `people` must have met those of the foreign bug. */
export function holdForPeople(
  people: ImportedPeople,
  held: Held,
  foreign: ForeignBug,
  stamp: Stamp | null,
): HeldBack | undefined {
  const lastKnown = stamp?.held && "people" in stamp.held ? stamp.held.people : [];
  const shutOut = foreign.extent === "part" ? lastKnown : peopleLeftBehind(people, held, foreign);
  const field = ON_THE_BUG.find((each) => shutOut.some((person) => itemsOf(held.bug[each]).includes(person)));
  return field && { hold: { people: shutOut }, code: "heldForPeople", parameters: { field } };
}

/** Enough of a bug to make its product, so that it can be moved there, and nothing that other products would show. */
export function placeOnly(foreign: ForeignBug): ForeignBug {
  const options = {
    ...foreign.options,
    resolution: [],
    priority: [],
    severity: [],
    platform: [],
    os: [],
    keywords: [],
  };
  return { ...foreign, options, others: new Map(), flags: [], attachments: [], history: [] };
}
