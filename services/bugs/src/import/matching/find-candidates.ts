import { type Catalog, itemsOf, nameKey } from "@lacewing/contracts";
import { type ForeignBug, isUnnamedSource, type Reference } from "../foreign-bug.ts";
import type { Destination, Held } from "../writing/destination.ts";
import type { Numbering, Origin } from "../writing/origins.ts";
import { compare, compareTimes, type Evidence } from "./evidence.ts";
import { digestOfDescription, type Stamp, stampOf } from "./stamp.ts";

export interface Candidate {
  origin: Origin;
  evidence: Evidence;
}

/** Of earlier rows without an id that share a summary, this many are looked at besides the one in the same place. */
const NAMESAKES = 10;

/** The references under which a bug may have been imported before, its own first. */
export function possibleReferences({ reference, row }: ForeignBug): Reference[] {
  if (!row?.summaryDigest) return [reference];
  const namesakes = Array.from({ length: NAMESAKES }, (_, place) => `${row.summaryDigest} ${place + 1}`);
  return [...new Set([reference, ...namesakes])];
}

/** Trackers that go by one name are told apart as `name`, `name#2` and so on. */
export const isOfSource = (stored: string, source: string): boolean =>
  stored === source || stored.startsWith(`${source}#`);

function whichIsUnnamed(origin: Origin, bug: ForeignBug): Evidence["unnamed"] {
  const wasUnnamed = isUnnamedSource(origin.source.split("#")[0] ?? "");
  if (wasUnnamed === isUnnamedSource(bug.source)) return undefined;
  return wasUnnamed ? "earlier" : "later";
}

function hasSameValues(catalog: Catalog, { bug }: Held, { status, options, others }: ForeignBug): boolean {
  const { keywords: _, ...single } = options;
  const hasOptions = Object.entries({ ...single, status: [status.name] }).every(([field, [name = ""]]) => {
    const option = catalog.option(bug[field as keyof typeof single | "status"]);
    return [option?.name ?? "", ...(option?.formerNames ?? [])].map(nameKey).includes(nameKey(name));
  });
  const texts = Object.values(bug.fields).map((value) =>
    nameKey(
      itemsOf(value)
        .map((item) => catalog.option(String(item))?.name ?? item)
        .join(", "),
    ),
  );
  return hasOptions && [...others.values()].every((values) => texts.includes(nameKey(values.join(", "))));
}

/** A stamp without digests gets them from the bug that it stands for, as far as nobody has edited that. */
async function completeStamp(destination: Destination, origin: Origin, bug: ForeignBug, now: Required<Stamp>) {
  const stamp = origin.imported as Stamp;
  const isPlain = !bug.row && stamp.summary === now.summary && stamp.createdAt === now.createdAt;
  const held = stamp.description === undefined && !isPlain && (await destination.loadHeld(origin._id));
  if (!held) return stamp;
  const filing = held.entries[0]?.comment;
  const description = filing && !filing.editedAt ? digestOfDescription(filing.text) : undefined;
  const isAlike =
    (description ?? now.description) === now.description &&
    stamp.summary === now.summary &&
    stamp.createdAt === now.createdAt &&
    hasSameValues(await destination.catalog(), held, bug);
  const mayBeRewritten = stamp.summary !== now.summary && stamp.createdAt === now.createdAt && now.reporter !== "";
  const hasSameReporter = mayBeRewritten && (await destination.findPerson(bug.reporter)) === held.bug.reporter;
  return { ...stamp, description, reporter: hasSameReporter ? now.reporter : undefined, row: isAlike ? now.row : "" };
}

/** The imported bugs that this one could be, each with what speaks for and against that. */
export async function findCandidates(
  destination: Destination,
  numbering: Numbering,
  bug: ForeignBug,
): Promise<Candidate[]> {
  const origins = possibleReferences(bug).flatMap((reference) => numbering.importedAs(reference));
  if (origins.length === 0) return [];
  const now = stampOf(bug);
  const sameSource = isUnnamedSource(bug.source) ? "unnamed" : "named";
  const candidates: Candidate[] = [];
  for (const origin of origins) {
    const before = await completeStamp(destination, origin, bug, now);
    const evidence: Evidence = {
      source: isOfSource(origin.source, bug.source) ? sameSource : "differs",
      unnamed: whichIsUnnamed(origin, bug),
      hasId: !bug.row?.summaryDigest,
      isTableRow: bug.row !== undefined,
      isIdentical: compare(before.row, now.row) === "same",
      hasSameSummary: before.summary === now.summary,
      hasSummaryOfOther: numbering
        .importedWithSummary(now.summary)
        .some(
          ({ _id, source, imported }) =>
            _id !== origin._id && source === origin.source && compareTimes(imported as Stamp, now, false) !== "differs",
        ),
      time: compareTimes(before, now, bug.row?.isMereDay ?? false),
      description: compare(before.description, now.description),
      reporter: compare(before.reporter, now.reporter),
      product: compare(before.product, now.product),
    };
    candidates.push({ origin, evidence });
  }
  return candidates;
}
