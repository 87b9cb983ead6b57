import { linksOf, presentBug, presentValue, type Viewer, type VisibleLinks } from "@lacewing/access";
import {
  type BugRecord,
  type BugView,
  bugsIn,
  type Caller,
  type ChangeView,
  type Directory,
  type StoredChange,
  visitor,
} from "@lacewing/contracts";
import type { HookPerson } from "./extension.ts";

export function hookPerson(
  { login, name, email, role, administrator, groups }: Caller,
  directory: Directory,
): HookPerson {
  return { login, name, email, role, administrator, groups: groups.flatMap((id) => directory.group(id)?.name ?? []) };
}

/** An extension is the site's own code, and is shown all of a bug, whoever acts. */
export function hookViewer(names: Pick<Viewer, "catalog" | "directory">): {
  bug(bug: BugRecord): BugView;
  changes(changes: StoredChange[]): ChangeView[];
} {
  const { catalog, directory } = names;
  const caller = { ...visitor, id: "", administrator: true, groups: directory.groups.map(({ id }) => id) };
  const viewer = { catalog, directory, caller };
  const linking = (numbers: number[]): VisibleLinks => new Map(numbers.map((number) => [number, null]));
  return {
    bug: (bug) => ({ ...presentBug(viewer, linking(linksOf(catalog, bug)), bug), revision: bug.revision }),
    changes: (changes) =>
      changes.flatMap(({ field: id, from, to }) => {
        const field = catalog.field(id);
        if (!field) return [];
        const links = linking(bugsIn(field, from, to));
        return {
          field: field.name,
          from: presentValue(viewer, links, field, from),
          to: presentValue(viewer, links, field, to),
        };
      }),
  };
}
