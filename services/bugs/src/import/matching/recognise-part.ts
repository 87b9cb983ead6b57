import type { ForeignBug } from "../foreign-bug.ts";
import type { Origin } from "../writing/origins.ts";
import type { Recognised } from "./file-matcher.ts";
import { isOfSource } from "./find-candidates.ts";

/**
 * The bug that comments, history or attachments in a file of their own belong to. `origins` were imported under their
 * number, and `met` are the bugs that came with the same import.
 */
export function recognisePart(part: ForeignBug, origins: Origin[], met: Set<number>): Recognised | undefined {
  const describedAt = part.comments.find(({ number }) => number === 0)?.at.slice(0, 16);
  const possible = origins.filter(({ source }) => part.source === "" || isOfSource(source, part.source));
  const ofThatTime = possible.filter(({ imported }) => imported?.createdAt.slice(0, 16) === describedAt);
  const alongside = possible.filter(({ _id }) => met.has(_id));
  const [origin, another] = [ofThatTime, alongside, possible].find((found) => found.length > 0) ?? [];
  if (!origin || another) return undefined;
  if (ofThatTime.length > 0 || part.source !== "") return { origin, verdict: "same" };

  // Only Bugzilla writes parts that name no source, and its description is as old as its bug.
  const isOfBugzilla = !isOfSource(origin.source, "table") && !origin.source.startsWith("github");
  const fits = alongside.length > 0 ? isOfBugzilla || !describedAt : isOfBugzilla && !describedAt;
  return { origin, verdict: fits ? "same" : "unclear" };
}
