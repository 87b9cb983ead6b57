// Which release notes a page's address asks for. The preview and the download both read it here.
import type { ops, RequestOf } from "@lacewing/contracts";
import { type QueryContext, type QueryNode, termOf } from "@lacewing/query";
import { withChoices } from "../question/choosing.ts";
import { choiceOf, chosenFor, chosenProducts, isAbsence, OPENNESS, rootOf } from "../question/conditions.ts";
import { type Asker, conditionsOf, readQuestion, withoutAssumption } from "../question/question.ts";
import { asksForAll, rewritten, takeMilestone } from "./picked.ts";
import { usualProduct } from "./usual-picks.ts";

export type NotesRequest = RequestOf<typeof ops.getReleaseNotes>;

const STATE_FIELDS = ["status", "resolution", "duplicateOf"];

/** Whether it says which state the bugs are in today. `status was VERIFIED` and `closed>-7d` only narrow. */
function namesState(context: QueryContext, node: QueryNode): boolean {
  if (node.kind === "text") return false;
  if (node.kind === "not") return namesState(context, node.part);
  if (node.kind !== "field") return node.parts.some((part) => namesState(context, part));
  if (node.operator === "was") return false;
  return node.values.some((value) => {
    const choice = choiceOf(context, termOf(node.name, value, node.operator));
    const field = choice.field?.id ?? "";
    return choice.topic === OPENNESS || STATE_FIELDS.includes(field) || (field === "closedAt" && isAbsence(choice));
  });
}

function narrowsFixedBugs(asker: Asker, q: string): boolean {
  const conditions = conditionsOf(asker, { q });
  return !asksForAll(q) && !(conditions && namesState(conditions.context, rootOf(conditions.parts)));
}

type Subject = Pick<NotesRequest, "product" | "milestone" | "q">;

/** Notes that are opened from a list or a report are of its product and milestone, which the selects then stand for. */
async function subjectOfQuery(asker: Asker, q: string): Promise<Subject> {
  const conditions = conditionsOf(asker, { q });
  const isOfOne = conditions && chosenFor(conditions, "product:").length === 1;
  const [named] = isOfOne ? chosenProducts(conditions) : [];
  if (!conditions || !named) return { product: (await usualProduct(asker, conditions))?.key ?? "", milestone: "", q };
  const rest = withChoices(conditions, "product:", []);
  const taken = takeMilestone(rest);
  return { product: named.key, milestone: taken?.name ?? "", q: rewritten(q, taken?.rest ?? rest) };
}

export async function readNotesRequest(asker: Asker): Promise<NotesRequest> {
  const { page } = asker;
  const { q } = withoutAssumption(asker, readQuestion(asker));
  const product = page.query("product");
  const milestone = page.query("milestone") ?? "";
  const subject = product === undefined ? await subjectOfQuery(asker, q) : { product, milestone, q };
  const keys = [page.request.query.sort ?? []].flat().filter((key) => typeof key === "string");
  return {
    ...subject,
    ...(milestone && { milestone, q }),
    template: page.query("template") || "default.txt",
    fixed: narrowsFixedBugs(asker, q),
    sort: keys.filter(Boolean).join(","),
    language: page.words.language,
    restricted: page.query("restricted") !== "false",
  };
}
