import { canSeeBug } from "@lacewing/access";
import type { Note } from "../foreign-bug.ts";
import type { Numbering, Origin } from "../writing/origins.ts";
import type { Importing, Read } from "../writing/write-batch.ts";
import { isSaidToBeSame, rowNameOf } from "./answers.ts";
import type { Recognised } from "./file-matcher.ts";
import { type Candidate, findCandidates } from "./find-candidates.ts";
import { recognisePart } from "./recognise-part.ts";

/** `earlier` is set for a bug that is here already. */
export type Planned = Read & { earlier?: Origin };

const MOST_QUESTIONS = 200;

/** Lists the row among the questions, and answers whether the person has said that it is the earlier bug. */
async function ask(importing: Importing, { foreign, note }: Read, found: Recognised): Promise<boolean> {
  const { destination, caller, options, counts, unclear } = importing;
  const { summary } = foreign;
  const row = rowNameOf(foreign, found);
  const same = isSaidToBeSame(options, foreign, found);
  if (unclear.length < MOST_QUESTIONS) {
    const bug = (await destination.loadHeld(found.origin._id))?.bug;
    const isShown = bug && (caller.id === "operator" || canSeeBug(caller, await destination.catalog(), bug));
    unclear.push({ row, summary, same, earlier: isShown ? { key: bug.key, summary: bug.summary } : null });
  }
  if (!same && options.unclear !== "new") {
    counts.unclear++;
    note("warning", found.isGuess ? "cannotPair" : "unclear", { row });
  }
  return same;
}

function planPart(
  { options, met }: Importing,
  numbering: Numbering,
  { foreign }: Read,
  note: Note,
): Origin | undefined {
  const found = recognisePart(foreign, numbering.importedAs(foreign.reference), met);
  if (found && (found.verdict === "same" || options.unclear === "same")) return found.origin;
  note("failed", found ? "unclearPart" : "partWithoutBug", { id: String(foreign.reference) });
  return undefined;
}

/** Decides for each bug whether it is new or was imported before. It writes nothing. */
export async function planBatch(importing: Importing, numbering: Numbering, batch: Read[]): Promise<Planned[]> {
  const candidates = new Map<Read, Candidate[]>();
  for (const read of batch.filter(({ foreign }) => foreign.extent !== "part")) {
    const found = await findCandidates(importing.destination, numbering, read.foreign);
    candidates.set(read, found);
    if (!read.foreign.row) read.matcher.hear(numbering, read.foreign, found);
  }

  const planned: Planned[] = [];
  for (const read of batch) {
    const { foreign, matcher, note } = read;
    if (foreign.extent === "part") {
      const earlier = planPart(importing, numbering, read, note);
      if (earlier) planned.push({ ...read, earlier });
      continue;
    }
    const found = matcher.recognise(foreign, candidates.get(read) ?? []);
    const isEarlier = found && (found.verdict === "same" || (await ask(importing, read, found)));
    if (candidates.get(read)?.length) matcher.expect(foreign, isEarlier ? found.origin : undefined);
    if (isEarlier) matcher.settle(foreign, found.origin);
    planned.push({ ...read, earlier: isEarlier ? found.origin : undefined });
  }
  return planned;
}
