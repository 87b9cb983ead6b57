import { type BugRecord, type Flag, itemsOf, type StoredChange, type StoredItem, wellKnown } from "@lacewing/contracts";
import type { Actor } from "../needs.ts";
import type { Step } from "./can-change.ts";

type Judge = Pick<Actor, "caller" | "catalog">;

/** Reaching any open status but the unconfirmed one, or the verified one, confirms a bug. */
export function confirms({ catalog }: Pick<Actor, "catalog">, status: string): boolean {
  return status === wellKnown.verified || (status !== wellKnown.unconfirmed && catalog.isOpen(status));
}

function answersOwnFlag({ caller }: Judge, bug: BugRecord, flag: Flag, added: boolean): boolean {
  const asked = bug.flags.some((each) => each.type === flag.type && each.requestee === caller.id);
  return asked && (added ? flag.status !== "?" : flag.requestee === caller.id);
}

function itemStep(judge: Judge, bug: BugRecord, field: string, item: StoredItem | boolean, added: boolean): Step {
  const subjects = [field];
  if (field === "cc" && item === judge.caller.id) subjects.push("ownCc");
  if (typeof item === "object" && answersOwnFlag(judge, bug, item, added)) subjects.push("ownFlag");
  const value = typeof item === "object" ? item.type : String(item);
  return added ? { subjects, from: "", to: value } : { subjects, from: value, to: "" };
}

/** A change as the steps that rules judge: one, or for a list one for each item added or removed. */
export function stepsOf(judge: Judge, bug: BugRecord, { field, from, to }: StoredChange): Step[] {
  if (Array.isArray(from) || Array.isArray(to)) {
    return [
      ...itemsOf(from).map((item) => itemStep(judge, bug, field, item, false)),
      ...itemsOf(to).map((item) => itemStep(judge, bug, field, item, true)),
    ];
  }
  const confirming = field === "status" && !bug.everConfirmed && confirms(judge, String(to));
  return [{ subjects: confirming ? [field, "confirm"] : [field], from: String(from ?? ""), to: String(to ?? "") }];
}
