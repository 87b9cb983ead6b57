import { canSeeBug } from "@lacewing/access";
import {
  type BugRecord,
  type Caller,
  type Explanation,
  holdsList,
  invalid,
  isProblem,
  notFound,
  ops,
  type RequestOf,
  readField,
} from "@lacewing/contracts";
import type { Transaction } from "@lacewing/service";
import { getBug } from "../bugs/find-bug.ts";
import { checkPlan, planEdit } from "../editing/plan-edit.ts";
import { getKnownField } from "../fields/read-fields.ts";
import { type Actor, actorOf, type Needs } from "../needs.ts";
import { checkAllowed, deciderFor, type Step } from "./can-change.ts";

type Question = RequestOf<typeof ops.explainChange>;

function stepOfAnyValue(asker: Actor, bug: BugRecord, name: string): Step {
  if (name === "comment" || name === "attachment") return { subjects: [name] };
  const field = getKnownField(asker, name);
  if (field.computed) throw invalid("computedField", { field: name });
  return { subjects: [field.id], from: holdsList(field) ? undefined : String(readField(bug, field) ?? "") };
}

/** With a value, this is the edit itself up to the point of writing, so the answer cannot differ from the real one. */
async function tryChange(
  needs: Needs,
  transaction: Transaction,
  person: Actor,
  bug: BugRecord,
  question: Question,
  any: Step,
) {
  let steps: Step[] = [];
  try {
    if (question.to === undefined || !person.catalog.findField(question.field)) {
      steps = [any];
      checkAllowed(person, bug, steps);
    } else {
      const plan = await planEdit(needs, transaction, person, bug, {
        reference: "",
        values: { [question.field]: question.to },
      });
      steps = plan.steps;
      // They could always add the comment that a transition needs.
      await checkPlan(needs, transaction, person, {
        ...plan,
        draft: { ...plan.draft, comment: { private: false } },
      });
    }
    return { steps, problem: null };
  } catch (error) {
    if (!isProblem(error) || error.status >= 500) throw error;
    return { steps, problem: error.data };
  }
}

export async function explainChange(needs: Needs, caller: Caller, question: Question): Promise<Explanation> {
  const asker = await actorOf(needs, caller);
  const { bug } = await getBug(needs.db, asker, question.bug);
  const any = stepOfAnyValue(asker, bug, question.field);
  const named = asker.directory.findPerson(question.person);
  if (!named) throw notFound("noSuchPerson", { field: "person", value: question.person });
  if (named.state !== "active") return { allowed: false, reason: "inactive", rules: [], problem: null };
  const person = { ...asker, caller: (await needs.bus.client.call(ops.actFor, { person: named.id })).caller };
  if (!canSeeBug(person.caller, person.catalog, bug))
    return { allowed: false, reason: "hidden", rules: [], problem: null };

  const { steps, problem } = await needs.transact((transaction) =>
    tryChange(needs, transaction, person, bug, question, any),
  );
  const deciding = steps
    .map(deciderFor(person, bug))
    .flatMap((decision) => (decision.reason === "rule" && decision.allowed === !problem ? decision.rule : []));
  const rules = [...new Set(deciding)].map(({ id, name }) => ({ id, name }));
  return { allowed: !problem, reason: problem ? "refused" : steps.length > 0 ? "rule" : "unchanged", rules, problem };
}
