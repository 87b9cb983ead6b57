import { roleIn } from "@lacewing/access";
import {
  type BugRecord,
  type Caller,
  type Problem,
  type Relation,
  type Rule,
  type RuleAction,
  refused,
} from "@lacewing/contracts";
import { hookVerdicts } from "../extensions/change-hooks.ts";
import type { Actor } from "../needs.ts";

/** One thing that an edit does, as rules see it. */
export interface Step {
  /** The field's id, and the actions that this also counts as; or an action alone. */
  subjects: string[];
  /** Stored values as text, "" for none. Left out, the question is whether any value would do. */
  from?: string;
  to?: string;
}

export type Decision =
  | { allowed: true; reason: "rule"; rule: Rule }
  | { allowed: false; reason: "rule"; rule: Rule }
  | { allowed: true; reason: "extension" }
  | { allowed: false; reason: "extensionDenies" | "extensionFailed"; extension: string }
  | { allowed: false; reason: "guest" | "productReadOnly" | "statusReadOnly" | "noRule" };

function isRelated({ id }: Caller, bug: BugRecord, relation: Relation): boolean {
  return id !== null && (relation === "cc" ? bug.cc.includes(id) : bug[relation] === id);
}

/** `*` stands for any text, and `@example.com` for `*@example.com`. */
function matchesAddress(pattern: string, address: string | null): boolean {
  if (address === null) return false;
  const text = address.toLowerCase();
  const [start = "", ...parts] = pattern.toLowerCase().replace(/^@/, "*@").split("*");
  const end = parts.pop();
  if (end === undefined) return text === start;
  if (!text.startsWith(start)) return false;
  let rest = text.slice(start.length);
  for (const part of parts) {
    if (!rest.includes(part)) return false;
    rest = rest.slice(rest.indexOf(part) + part.length);
  }
  return rest.endsWith(end);
}

function coversPerson(rule: Rule, caller: Caller, bug: BugRecord): boolean {
  return (
    (rule.products.length === 0 || rule.products.includes(bug.product)) &&
    (rule.roles.length === 0 || rule.roles.includes(roleIn(caller, bug.product))) &&
    (rule.groups.length === 0 || rule.groups.some((group) => caller.groups.includes(group))) &&
    (rule.relations.length === 0 || rule.relations.some((relation) => isRelated(caller, bug, relation))) &&
    (rule.emailPattern === "" || matchesAddress(rule.emailPattern, caller.email))
  );
}

function coversStep(rule: Rule, step: Step): boolean {
  const holds = (values: string[], value: string | undefined): boolean => {
    if (values.length === 0 || value === undefined) return values.length === 0 || rule.effect === "allow";
    // A box that was never ticked is as good as one that is not.
    return values.includes(value) || (value === "" && values.includes("false"));
  };
  return (
    (rule.fields.length === 0 || step.subjects.some((subject) => rule.fields.includes(subject))) &&
    holds(rule.from, step.from) &&
    holds(rule.to, step.to)
  );
}

/** Why someone may change nothing at all on a bug, whatever the rules say. */
function barrier({ caller, catalog }: Actor, bug: BugRecord): Decision | undefined {
  const role = roleIn(caller, bug.product);
  if (role === "guest") return { allowed: false, reason: "guest" };
  if (role === "manager") return undefined;
  if (catalog.product(bug.product)?.readOnly) return { allowed: false, reason: "productReadOnly" };
  return catalog.option(bug.status)?.readOnly ? { allowed: false, reason: "statusReadOnly" } : undefined;
}

/** Decides steps on a bug as it stands before the edit: a deny wins, by an extension or by the first rule that covers it. */
export function deciderFor(judge: Actor, bug: BugRecord): (step: Step) => Decision {
  const barred = barrier(judge, bug);
  if (barred) return () => barred;
  const own = judge.rules.filter((rule) => coversPerson(rule, judge.caller, bug));
  const verdictOn = hookVerdicts(judge, bug);
  return (step) => {
    const verdict = verdictOn?.(step);
    if (verdict?.allowed === false) return verdict;
    const rule = own.find((each) => coversStep(each, step));
    if (!rule) return verdict ?? { allowed: false, reason: "noRule" };
    return rule.effect === "allow" ? { allowed: true, reason: "rule", rule } : { allowed: false, reason: "rule", rule };
  };
}

export function mayDo(judge: Actor, bug: BugRecord, action: RuleAction): boolean {
  return deciderFor(judge, bug)({ subjects: [action] }).allowed;
}

export function isWritable(judge: Actor, bug: BugRecord): boolean {
  return !barrier(judge, bug);
}

function refusal({ catalog }: Actor, decision: Decision, subject = ""): Problem {
  const field = catalog.field(subject)?.name ?? subject;
  if (decision.reason === "rule") return refused("ruleDenies", { field, rule: decision.rule.name });
  if ("extension" in decision) return refused(decision.reason, { field, extension: decision.extension });
  if (decision.reason === "noRule") return refused("noRuleAllows", { field });
  if (decision.reason === "guest") return refused("guestsOnlyRead");
  return decision.reason === "productReadOnly" ? refused("productReadOnly") : refused("statusReadOnly");
}

export function checkWritable(judge: Actor, bug: BugRecord): void {
  const barred = barrier(judge, bug);
  if (barred) throw refusal(judge, barred);
}

/**
 * Throws a refusal that names the rule. With `unlessDenied`, a step that no rule covers is allowed: that is how a
 * filing is judged, and the far end of a link.
 */
export function checkAllowed(judge: Actor, bug: BugRecord, steps: Step[], { unlessDenied = false } = {}): void {
  const decide = deciderFor(judge, bug);
  for (const step of steps) {
    const decision = decide(step);
    if (decision.allowed || (unlessDenied && decision.reason === "noRule")) continue;
    throw refusal(judge, decision, step.subjects[0]);
  }
}
