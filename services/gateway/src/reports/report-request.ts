// Which report is asked for: by a page's address, or by the form that was sent from it.
import { visibleProducts } from "@lacewing/access";
import type { ReportKind, ReportRequest } from "@lacewing/contracts";
import { joinMilestone, notFound, reportKinds } from "@lacewing/contracts";
import { chosenProducts, textOf } from "../question/conditions.ts";
import { type Asker, conditionsOf, type Question, readQuestion, withoutAssumption } from "../question/question.ts";
import { takeMilestone } from "./picked.ts";

export type Setting = Exclude<keyof ReportRequest, "kind" | "q">;

const overTime = ["from", "to", "interval"] as const;
export const inputsByKind: Record<ReportKind, readonly Setting[]> = {
  counts: ["rows", "columns"],
  trend: overTime,
  open: overTime,
  burndown: ["milestone", ...overTime],
  age: ["columns"],
  "resolve-time": overTime,
};

/** A report over time is about the bugs that have been closed meanwhile too. */
export const isOverTime = (kind: ReportKind): boolean => inputsByKind[kind].includes("interval");

export interface AskedReport {
  kind: ReportKind;
  question: Question;
  settings: Pick<ReportRequest, Setting>;
}

export const requestOf = ({ kind, question, settings }: AskedReport): ReportRequest => ({
  kind,
  q: question.q,
  ...settings,
});

export function readReport(asker: Asker): AskedReport {
  const { page } = asker;
  // A form's inputs take the place of the parameters of its address, which hold what was last shown.
  const parameter = (name: string): string | undefined =>
    page.form.has(name) ? page.form.text(name) : page.query(name);
  const kind = reportKinds.find((each) => each === page.param("kind"));
  if (!kind) throw notFound("noSuchPage");
  const question = readQuestion(asker, { parameter });
  return {
    kind,
    question: isOverTime(kind) ? withoutAssumption(asker, question) : question,
    settings: Object.fromEntries(inputsByKind[kind].map((name) => [name, parameter(name) || undefined])),
  };
}

/** A burndown that is opened from a list of one milestone is of that one, which its picker then stands for. */
export function withMilestoneOfQuery(asker: Asker, asked: AskedReport): AskedReport {
  const conditions = asked.kind === "burndown" && !asked.settings.milestone && conditionsOf(asker, asked.question);
  const taken = conditions && takeMilestone(conditions);
  if (!taken) return asked;
  return { ...asked, question: { q: textOf(taken.rest) }, settings: { ...asked.settings, milestone: taken.name } };
}

/** The first of the query's products' milestones, or else of any. */
export function usualMilestone(asker: Asker, question: Question): string | undefined {
  const { page, catalog } = asker;
  const conditions = conditionsOf(asker, question);
  const products = [...(conditions ? chosenProducts(conditions) : []), ...visibleProducts(page.caller, catalog)];
  const milestones = products.flatMap(({ id, key }) => {
    const own = [...catalog.usableOptions("milestone", id), ...catalog.optionsOf("milestone", id)];
    return own.map(({ name }) => joinMilestone(key, name));
  });
  return milestones[0];
}
