import type { Viewer } from "@lacewing/access";
import {
  type Caller,
  type Catalog,
  invalid,
  type Option,
  type OutputOf,
  ops,
  type RequestOf,
  wellKnown,
} from "@lacewing/contracts";
import { type Handler, handle } from "@lacewing/service";
import { editCatalog, type OptionEditor } from "../catalog/edit-catalog.ts";
import { actorOf, type Needs } from "../needs.ts";
import { presentOption } from "./find-option.ts";

type Transitions = NonNullable<Option["transitions"]>;

function getStatus(catalog: Catalog, name: string): Option {
  const [status] = catalog.findOptions("status", name);
  if (!status) throw invalid("notAValueOf", { field: "status", value: name });
  return status;
}

/** Each way once, and none from a status to itself. */
export function distinctWays(from: string, ways: Transitions): Transitions {
  return ways.filter(({ to }, index) => to !== from && ways.findIndex((each) => each.to === to) === index);
}

export function resolveTransitions(catalog: Catalog, from: string, given: Transitions): Transitions {
  return distinctWays(
    from,
    given.map((way) => ({ ...way, to: getStatus(catalog, way.to).id })),
  );
}

/**
 * Adds a status that is usable at once. An open one is reached from, and leads to, the other open ones and the
 * resolved one. A closed one is reached from the closed ones, and leads back to those and to the open ones.
 */
export async function addStatus(
  editor: OptionEditor,
  given: Pick<Option, "name"> & Partial<Option> & { open: boolean },
): Promise<Option> {
  const others = editor.catalog.optionsOf("status").filter(({ retired }) => !retired);
  const isNear = ({ id, open }: Option): boolean => open === given.open || id === wellKnown.resolved;
  const targets = others.filter((other) => !given.open || (isNear(other) && other.id !== wellKnown.unconfirmed));
  const transitions = targets.map(({ id }) => ({ to: id, needsComment: false }));
  const status = await editor.addOption({ field: "status", readOnly: false, transitions, ...given });

  for (const source of others.filter((other) => isNear(other) || (given.open && !other.open))) {
    const ways = [...(source.transitions ?? []), { to: status.id, needsComment: false }];
    await editor.putOption({ ...source, transitions: ways });
  }
  return status;
}

function presentWorkflow(viewer: Viewer): OutputOf<typeof ops.getWorkflow> {
  const statuses = viewer.catalog.optionsOf("status").map((status) => presentOption(viewer, status));
  const transitions = statuses.flatMap(({ name, transitions: ways = [] }) =>
    ways.map((way) => ({ from: name, ...way })),
  );
  return { statuses, transitions };
}

export async function setWorkflow(
  needs: Needs,
  caller: Caller,
  input: RequestOf<typeof ops.setWorkflow>,
): Promise<OutputOf<typeof ops.setWorkflow>> {
  const directory = await needs.directory();
  return editCatalog(needs, caller, async (editor) => {
    const { catalog } = editor;
    const ways = input.transitions.map(({ from, ...way }) => ({ from: getStatus(catalog, from).id, way }));
    for (const status of catalog.optionsOf("status")) {
      const own = ways.filter(({ from }) => from === status.id).map(({ way }) => way);
      await editor.putOption({ ...status, transitions: resolveTransitions(catalog, status.id, own) });
    }
    return presentWorkflow({ caller, directory, catalog: editor.catalog });
  });
}

export const workflowHandlers: Handler<Needs>[] = [
  handle(ops.getWorkflow, async (needs, caller) => presentWorkflow(await actorOf(needs, caller))),

  handle(ops.setWorkflow, setWorkflow),
];
