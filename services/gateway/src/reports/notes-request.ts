// Which release notes a page's address asks for. The preview and the download both read it here.
import { visibleProducts } from "@lacewing/access";
import type { ops, RequestOf } from "@lacewing/contracts";
import { type QueryContext, type QueryNode, termOf } from "@lacewing/query";
import { withChoices } from "../question/choosing.ts";
import { choiceOf, chosenFor, chosenProducts, isAbsence, OPENNESS, rootOf, textOf } from "../question/conditions.ts";
import { type Asker, conditionsOf, readQuestion, withoutAssumption } from "../question/question.ts";
import { takeMilestone } from "./picked.ts";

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
  // As in Bugzilla, a leading ALL means bugs in every state.
  return !/^\s*ALL(?:\s|$)/.test(q) && !(conditions && namesState(conditions.context, rootOf(conditions.parts)));
}

type Subject = Pick<NotesRequest, "product" | "milestone" | "q">;

/** Notes that are opened from a list or a report are of its product and milestone, which the selects then stand for. */
function subjectOfQuery(asker: Asker, q: string): Subject {
  const usual = { product: visibleProducts(asker.page.caller, asker.catalog)[0]?.key ?? "", milestone: "", q };
  const conditions = conditionsOf(asker, { q });
  const [product] = conditions ? chosenProducts(conditions) : [];
  if (!conditions || !product) return usual;
  if (chosenFor(conditions, "product:").length > 1) return { ...usual, product: product.key };
  const rest = withChoices(conditions, "product:", []);
  const taken = takeMilestone(rest);
  return { product: product.key, milestone: taken?.name ?? "", q: textOf(taken?.rest ?? rest) };
}

export function readNotesRequest(asker: Asker): NotesRequest {
  const { page } = asker;
  const { q } = withoutAssumption(asker, readQuestion(asker));
  const product = page.query("product");
  const milestone = page.query("milestone") ?? "";
  const subject = product === undefined ? subjectOfQuery(asker, q) : { product, milestone, q };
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
