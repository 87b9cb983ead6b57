import { nameKey, type Problem } from "@lacewing/contracts";
import { printTerm, quoteValue } from "@lacewing/query";
import type { ViewData } from "@lacewing/templating";
import type { Asker } from "./question.ts";
import { withoutRetiredField } from "./unknown-names.ts";

/** A query's text around its mistake. */
interface Marked {
  before: string;
  wrong: string;
  after: string;
}

/** Undefined unless the mistake is one of several values. */
function withoutValue({ before, after }: Marked): string | undefined {
  if (before.endsWith(",")) return before.slice(0, -1) + after;
  return /^,\S/.test(after) ? before + after.slice(1) : undefined;
}

/** The query that was probably meant, if there is any telling. */
function correctionOf(asker: Asker, { code, parameters }: Problem, marked: Marked): string | undefined {
  const { before, wrong, after } = marked;
  const q = before + wrong + after;
  const retired = code === "queryNoSuchField" ? withoutRetiredField(asker, q, String(parameters.value)) : undefined;
  if (retired !== undefined) return retired;

  const nearest = parameters.nearest ? quoteValue(String(parameters.nearest)) : undefined;
  const beside = [before.split(/[\s(]/).at(-1) ?? "", after.split(/[\s)]/)[0] ?? ""].join().split(/[:=,]/);
  const isThere = nearest !== undefined && beside.some((value) => nameKey(value) === nameKey(nearest));
  const shorter = code === "queryNoSuchValue" || code === "queryNoSuchPerson" ? withoutValue(marked) : undefined;
  if (shorter && (isThere || !nearest)) return shorter;
  if (nearest) return before + (wrong.startsWith("-") ? "-" : "") + nearest + after;
  return code === "queryNoSuchField" ? printTerm({ kind: "text", text: q.replace(/^is:open\s+/, "") }) : undefined;
}

/** `mistake` in the view data of `list/search`. */
export function mistakeIn(asker: Asker, q: string, hrefOf: (q: string) => string): ViewData | null {
  const { page } = asker;
  const { problem } = page;
  const { position, length } = problem?.parameters ?? {};
  if (!problem || typeof position !== "number" || typeof length !== "number") return null;
  const before = q.slice(0, position - 1);
  const wrong = q.slice(position - 1, position - 1 + length);
  const marked = { before, wrong, after: q.slice(before.length + wrong.length) };
  const better = correctionOf(asker, problem, marked);
  const corrected = better === undefined ? null : { text: better || page.t("report.all"), href: hrefOf(better) };
  return { ...marked, corrected };
}
