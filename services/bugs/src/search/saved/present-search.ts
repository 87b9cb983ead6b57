import { loginOf } from "@lacewing/access";
import { isKeyColumn, type SavedSearchView } from "@lacewing/contracts";
import { findSearchableField, type Names, NamesSince, withCurrentNames, withoutHiddenNames } from "@lacewing/query";
import { idOf } from "@lacewing/service";
import type { Actor } from "../../needs.ts";
import type { SavedSearch } from "./saved-search-model.ts";

/** Its query and columns, with today's names for what they meant when it was saved. */
export function asOfToday(names: Names, { q, columns, savedAt = "" }: SavedSearch): Pick<SavedSearch, "q" | "columns"> {
  const since = new NamesSince(names, savedAt);
  return { q: withCurrentNames(names, q, savedAt), columns: columns.map((column) => since.field(column)) };
}

function isColumn(actor: Actor, name: string): boolean {
  if (isKeyColumn(name) || findSearchableField(actor, name)) return true;
  return actor.hooks.having("listColumns").some(({ hooks }) => Object.hasOwn(hooks.listColumns ?? {}, name));
}

/** Its author is told of the columns that are unknown. Others get it without them, since they may be hidden fields. */
export function present(actor: Actor, search: SavedSearch): SavedSearchView {
  const { _id, owner, name, group, pinnedBy } = search;
  const isAuthor = owner === actor.caller.id;
  const today = asOfToday(actor, search);
  const columns = today.columns.filter((column) => isAuthor || isColumn(actor, column));
  return {
    id: _id,
    name,
    q: withoutHiddenNames(actor, today.q, { isAuthor }),
    columns,
    unknownColumns: columns.filter((column) => !isColumn(actor, column)),
    owner: loginOf(actor, owner),
    group: (group && actor.directory.group(group)?.name) ?? null,
    pinned: pinnedBy.includes(idOf(actor.caller)),
    editable: isAuthor,
  };
}
