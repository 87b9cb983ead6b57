import { linksOf } from "@lacewing/access";
import type { Caller, OutputOf, ops, RequestOf } from "@lacewing/contracts";
import { findLinks, getBug } from "../bugs/find-bug.ts";
import { presentValues } from "../bugs/present-bugs.ts";
import { actorOf, type Needs } from "../needs.ts";
import { abilitiesOn, choicesOn } from "../rules/abilities.ts";
import { checkAllowed } from "../rules/can-change.ts";
import { movedTo } from "./defaults.ts";
import { getOpenProduct } from "./identity.ts";

export async function describeMove(
  needs: Needs,
  caller: Caller,
  input: RequestOf<typeof ops.describeMove>,
): Promise<OutputOf<typeof ops.describeMove>> {
  const actor = await actorOf(needs, caller);
  const { catalog } = actor;
  const { bug } = await getBug(needs.db, actor, input.bug);
  const destination = getOpenProduct(actor, input.product);
  checkAllowed(actor, bug, [{ subjects: ["product"], from: bug.product, to: destination.id }]);

  const moved = destination.id === bug.product ? bug : movedTo(catalog, bug, destination.id);
  const { fields } = abilitiesOn(actor, bug, "editing", moved);
  const differing = catalog.fieldsOf(destination.id).filter((field) => field.perProduct || field.custom);
  const links = await findLinks(needs.db, actor, linksOf({ fields: differing }, moved));
  return {
    fields,
    choices: choicesOn(actor, bug, "editing", moved),
    values: presentValues(actor, links, moved, differing),
  };
}
