import { invalid, type Problem, type ProblemParameters } from "@lacewing/contracts";
import { distance } from "fastest-levenshtein";
import type { Span } from "./syntax/tree.ts";

/** A problem that points into the query. `position` counts from 1; `nearest` could stand there instead. */
export function mistake(code: string, span: Span | undefined, parameters: ProblemParameters = {}): Problem {
  const place = { position: (span?.at ?? 0) + 1, length: span ? span.end - span.at : 0 };
  const suggestion = parameters.nearest ? { suggestion: parameters.nearest } : {};
  return invalid(code, { field: "q", ...place, ...parameters }, { ...place, ...suggestion });
}

/** Parameters for a message about an unknown name: the known one that was probably meant, if any is close. */
export function suggest(value: string, known: string[]): ProblemParameters {
  const typed = value.toLowerCase();
  const costOf = (name: string): number =>
    typed.length > 1 && name.startsWith(typed) ? 1 : distance(typed.slice(0, 200), name);
  const [best] = known.map((name) => ({ name, cost: costOf(name.toLowerCase()) })).sort((a, b) => a.cost - b.cost);
  const close = best && best.cost <= Math.max(2, Math.floor(typed.length / 3)) && best.cost < typed.length;
  return { value, nearest: close ? best.name : "", guessed: close ? "yes" : "no" };
}
