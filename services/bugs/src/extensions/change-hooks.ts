import { type BugRecord, invalid, type Problem, refused, type StoredChange } from "@lacewing/contracts";
import { type BugChange, hookPerson, hookViewer } from "@lacewing/extensions";
import type { Transaction } from "@lacewing/service";
import { nameValues } from "../catalog/stored-texts.ts";
import type { Actor } from "../needs.ts";
import type { Decision, Step } from "../rules/can-change.ts";

/** A change as it is stored. */
interface Made extends Pick<BugChange, "formerText" | "attachment"> {
  before: BugRecord | null;
  after: BugRecord;
  changes: StoredChange[];
  comment: { text: string; private: boolean } | null | undefined;
}

function shown(actor: Actor, { before, after, changes, comment, formerText, attachment }: Made): BugChange {
  const view = hookViewer(actor);
  return {
    ...{ bug: view.bug(after), before: before && view.bug(before), changes: view.changes(changes) },
    comment: comment ? { text: comment.text, private: comment.private } : null,
    person: hookPerson(actor.caller, actor.directory),
    ...(formerText !== undefined && { formerText }),
    ...(attachment && { attachment }),
  };
}

type Validator = ReturnType<Actor["hooks"]["having"]>[number];

async function objectionOf(actor: Actor, extension: Validator, made: Made): Promise<Problem | undefined> {
  const { name, hooks, tools } = extension;
  const { failed, answer } = await actor.hooks.soon(extension, "validate", () =>
    hooks.validate?.(shown(actor, made), tools),
  );
  if (failed) return refused("extensionFailed", { extension: name });
  return answer ? invalid("extensionRefuses", { extension: name, reason: String(answer) }) : undefined;
}

/** With `neutral`, an objection counts only if the extension does not raise the same one to that change. */
export async function validateWithHooks(actor: Actor, made: Made, neutral?: Made): Promise<void> {
  for (const extension of actor.hooks.having("validate")) {
    const objection = await objectionOf(actor, extension, made);
    if (!objection) continue;
    const usual = neutral && (await objectionOf(actor, extension, neutral));
    if (usual?.message !== objection.message) throw objection;
  }
}

export function tellHooks(transaction: Transaction, actor: Actor, made: Made): void {
  const listening = actor.hooks.having("afterChange");
  if (listening.length === 0) return;
  transaction.afterCommit(async () => {
    for (const extension of listening) {
      await actor.hooks.soon(extension, "afterChange", () =>
        extension.hooks.afterChange?.(shown(actor, made), extension.tools),
      );
    }
  });
}

/** A blank bug with the extensions' defaults, each of which `apply` parses. One that is no valid value is left out. */
export async function withHookDefaults(
  actor: Actor,
  blank: BugRecord,
  apply: (bug: BugRecord, values: Record<string, unknown>) => Promise<BugRecord>,
): Promise<BugRecord> {
  let bug = blank;
  for (const extension of actor.hooks.having("newBugDefaults")) {
    const filing = {
      product: actor.catalog.product(blank.product)?.key ?? "",
      person: hookPerson(actor.caller, actor.directory),
    };
    const { answer } = await actor.hooks.soon(extension, "newBugDefaults", async () =>
      apply(bug, { ...(await extension.hooks.newBugDefaults?.(filing, extension.tools)), product: undefined }),
    );
    bug = answer ?? bug;
  }
  return bug;
}

/** What the extensions say of steps on a bug: the first that denies, else one that allows, else nothing. */
export function hookVerdicts(actor: Actor, bug: BugRecord): ((step: Step) => Decision | undefined) | undefined {
  const judges = actor.hooks.having("mayChange");
  if (judges.length === 0) return undefined;
  const about = { bug: hookViewer(actor).bug(bug), person: hookPerson(actor.caller, actor.directory) };
  const names = { catalog: actor.catalog, directory: actor.directory.unmasked() };
  const nameOf = (stored?: string): string | undefined => stored && nameValues(names, [stored])[0];
  return ({ subjects: [subject = ""], from, to }) => {
    const question = {
      ...about,
      field: actor.catalog.field(subject)?.name ?? subject,
      from: nameOf(from),
      to: nameOf(to),
    };
    let verdict: Decision | undefined;
    for (const judge of judges) {
      const { failed, answer } = actor.hooks.now(judge, "mayChange", () =>
        judge.hooks.mayChange?.(question, judge.tools),
      );
      const isUnclear = ![undefined, null, "allow", "deny", "abstain"].includes(answer);
      if (failed || isUnclear) return { allowed: false, reason: "extensionFailed", extension: judge.name };
      if (answer === "deny") return { allowed: false, reason: "extensionDenies", extension: judge.name };
      if (answer === "allow") verdict = { allowed: true, reason: "extension" };
    }
    return verdict;
  };
}
