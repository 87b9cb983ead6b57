import {
  type Abilities,
  type BugRecord,
  type Choices,
  type Field,
  hasOptions,
  holdsList,
  itemsOf,
  readField,
} from "@lacewing/contracts";
import type { Actor } from "../needs.ts";
import { deciderFor, isWritable, type Step } from "./can-change.ts";
import { stepsOf } from "./steps.ts";

/** `filing` asks about a bug that is being filed, on which all is allowed that no rule denies. */
type Occasion = "editing" | "filing";

function allower(actor: Actor, bug: BugRecord, occasion: Occasion): (...steps: Step[]) => boolean {
  const decide = deciderFor(actor, bug);
  return (...steps) =>
    steps.map(decide).every(({ allowed, reason }) => allowed || (occasion === "filing" && reason === "noRule"));
}

function editableFields({ catalog }: Actor, bug: BugRecord): Field[] {
  return catalog.fieldsOf(bug.product).filter((field) => !field.computed && field.id !== "status");
}

function nextStatuses(actor: Actor, bug: BugRecord, allows: (...steps: Step[]) => boolean): Abilities["statuses"] {
  const transitions = actor.catalog.option(bug.status)?.transitions ?? [];
  return actor.catalog.optionsOf("status").flatMap(({ id, name, open = false, retired }) => {
    const transition = transitions.find(({ to }) => to === id);
    if (!transition || retired || !allows(...stepsOf(actor, bug, { field: "status", from: bug.status, to: id })))
      return [];
    return { name, open, needsComment: transition.needsComment };
  });
}

/**
 * What forms offer. The edit itself is checked again by the same rules.
 * `placed` is the bug in the product that it is moving to. That gives the fields, while rules judge the bug as it is.
 */
export function abilitiesOn(actor: Actor, bug: BugRecord, occasion: Occasion = "editing", placed = bug): Abilities {
  const { caller, catalog } = actor;
  const allows = allower(actor, bug, occasion);
  const statuses = nextStatuses(actor, bug, allows).filter(({ open }) => open || occasion === "editing");
  const fields = editableFields(actor, placed).filter((field) =>
    allows({ subjects: [field.id], from: holdsList(field) ? undefined : String(readField(bug, field) ?? "") }),
  );
  const ownCc = { field: "cc", from: [], to: [caller.id ?? ""] };
  const change = bug.cc.includes(caller.id ?? "") ? { ...ownCc, from: ownCc.to, to: [] } : ownCc;
  return {
    fields: [...(statuses.length > 0 ? ["status"] : []), ...fields.map(({ name }) => name)],
    statuses,
    comment: allows({ subjects: ["comment"] }),
    attach: allows({ subjects: ["attachment"] }),
    ownCc: allows(...stepsOf(actor, bug, change)),
    vote: catalog.product(bug.product)?.voting === true && isWritable(actor, bug),
  };
}

/** For each field with options, those that the bug has and those that the actor may give it. `placed` is as above. */
export function choicesOn(actor: Actor, bug: BugRecord, occasion: Occasion = "editing", placed = bug): Choices {
  const allows = allower(actor, bug, occasion);
  const entries = editableFields(actor, placed)
    .filter(hasOptions)
    .map((field) => {
      const held = itemsOf(readField(bug, field));
      const from = holdsList(field) ? "" : String(held[0] ?? "");
      const offered = actor.catalog
        .optionsOf(field.id, placed.product)
        .filter(({ id, retired }) => held.includes(id) || (!retired && allows({ subjects: [field.id], from, to: id })));
      return [field.name, offered.map(({ name }) => name)];
    });
  return Object.fromEntries(entries);
}
