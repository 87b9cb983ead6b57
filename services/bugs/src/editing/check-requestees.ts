import { loginOf } from "@lacewing/access";
import { type BugRecord, type Flag, invalid } from "@lacewing/contracts";
import type { Actor, Needs } from "../needs.ts";
import { isSeenBy } from "./component-people.ts";
import { without } from "./diff-bugs.ts";

/**
 * Refuses a new question to someone who would never get it. `bug` is as it will be, and `before` and `after` are its
 * flags or those of one of its attachments.
 */
export async function checkRequestees(
  needs: Needs,
  actor: Actor,
  bug: BugRecord,
  before: Flag[],
  after: Flag[],
): Promise<void> {
  const { catalog } = actor;
  const visibility = catalog.product(bug.product)?.visibility;
  const isOpenToAll = !bug.private && bug.groups.length === 0 && (visibility === "anyone" || visibility === "signedIn");
  if (isOpenToAll) return;
  const asked = (without(after, before) as Flag[]).flatMap(({ requestee }) => requestee ?? []);
  for (const person of new Set(asked)) {
    if (await isSeenBy(needs, catalog, person, bug)) continue;
    throw invalid("requesteeCannotSee", { field: "flags", value: loginOf(actor, person) });
  }
}
