// Which report is asked for: by a page's address, or by the form that was sent from it.
import { notFound, type ReportKind, type ReportRequest, reportKinds } from "@lacewing/contracts";
import { type Asker, type Question, readQuestion, withoutAssumption } from "../question/question.ts";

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

/** Elsewhere, inputs of these names mean something else. */
const LABELS = new Map(Object.entries({ from: "report.from", to: "report.to", columns: "report.columns" }));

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
  page.ownLabels = LABELS;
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
