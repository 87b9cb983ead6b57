import { invalid, ops, type SavedSearchView } from "@lacewing/contracts";
import { Display } from "../fields/display.ts";
import { confirmed } from "../pages/confirm.ts";
import { drawnWith, ownChanges } from "../pages/own-changes.ts";
import type { Page } from "../pages/page.ts";
import { formPage, get, type PageRoute, post } from "../pages/page-router.ts";
import { suggestColumn, unknownColumns } from "./columns.ts";
import { splitColumns } from "./list-state.ts";
import { pinnedSearches } from "./navigation.ts";
import { hrefOfSearch } from "./started-from.ts";

async function showSearches(page: Page): Promise<void> {
  const { items } = await page.call(ops.listSavedSearches, { limit: 1_000 });
  const pinned = await pinnedSearches(page);
  const searches = items.map((search) => ({ ...search, href: hrefOfSearch(page, search, pinned) }));
  await page.render("list/searches", { searches });
}

/** The query and columns of the list that led to the form. */
function broughtAlong(page: Page): Partial<SavedSearchView> {
  const q = page.query("q");
  return q === undefined ? {} : { q, columns: splitColumns(page.query("columns") ?? "") };
}

async function showForm(page: Page, search: Partial<SavedSearchView>): Promise<void> {
  page.requireSignIn();
  const directory = await page.gateway.directory();
  const groups = page.caller.groups.flatMap((id) => directory.group(id)?.name ?? []).sort();
  const { id, name, q, columns, group, pinned } = search;
  const held = id === undefined ? null : { name, q, columns: columns?.join(), group, pinned };
  const isFromList = held !== null && (page.query("q") !== undefined || page.form.has("toList"));
  await page.render("list/save-search", {
    search: { ...search, ...broughtAlong(page) },
    groups,
    carried: [...drawnWith(page, held), ...(isFromList ? [["toList", "true"]] : [])],
  });
}

const showNew = (page: Page): Promise<void> =>
  showForm(page, { q: "", columns: splitColumns(page.query("columns") ?? ""), pinned: true });

async function showExisting(page: Page): Promise<void> {
  await showForm(page, await page.call(ops.getSavedSearch, { search: page.param("search") }));
}

function typed({ form }: Page): Pick<SavedSearchView, "name" | "q" | "columns" | "group"> {
  const columns = splitColumns(form.text("columns"));
  return { name: form.text("name"), q: form.text("q"), columns, group: form.optional("group") ?? null };
}

async function checkColumns(page: Page, names: string[]): Promise<void> {
  const display = await Display.of(page);
  const [unknown] = unknownColumns(display, names);
  if (unknown !== undefined) throw invalid("unknownColumn", { field: "columns", ...suggestColumn(display, unknown) });
}

async function openSearch(page: Page, search: SavedSearchView): Promise<void> {
  page.response.redirect(303, hrefOfSearch(page, search, await pinnedSearches(page)));
}

async function create(page: Page): Promise<void> {
  await checkColumns(page, typed(page).columns);
  const saved = await page.call(ops.createSavedSearch, { ...typed(page), pinned: page.form.has("pinned") });
  if (saved.pinned) await openSearch(page, saved);
  else page.redirect("/searches", { done: "saved" });
}

async function update(page: Page): Promise<void> {
  const search = page.param("search");
  const sent = typed(page);
  // As one text, since their order counts too.
  const inputs = { ...sent, columns: sent.columns.join(), pinned: page.form.has("pinned") };
  const { pinned, columns, ...changes } = ownChanges(page, inputs, undefined);
  if (columns !== undefined) await checkColumns(page, sent.columns);
  const saved = await page.call(ops.updateSavedSearch, {
    search,
    ...changes,
    columns: columns === undefined ? undefined : sent.columns,
  });
  if (pinned !== undefined) await page.call(ops.pinSavedSearch, { search, pinned });
  if (page.form.has("toList")) await openSearch(page, saved);
  else page.redirect("/searches", { done: "saved" });
}

async function pin(page: Page): Promise<void> {
  await page.call(ops.pinSavedSearch, { search: page.param("search"), pinned: page.form.text("pinned") === "true" });
  page.redirect("/searches");
}

async function remove(page: Page): Promise<void> {
  const search = page.param("search");
  const isConfirmed = await confirmed(page, async () => {
    const { name, group } = await page.call(ops.getSavedSearch, { search });
    return {
      title: page.t("searches.deleteQuestion", { name }),
      effects: group ? [page.t("searches.deleteShared", { group })] : [],
      action: page.t("action.delete"),
      final: true,
    };
  });
  if (!isConfirmed) return;
  await page.call(ops.deleteSavedSearch, { search });
  page.redirect("/searches", { done: "deleted" });
}

export const savedSearchPages: PageRoute[] = [
  get("/searches", showSearches),
  ...formPage("/searches/new", showNew, create),
  ...formPage("/searches/:search", showExisting, update),
  post("/searches/:search/pin", pin, showSearches),
  post("/searches/:search/delete", remove, showExisting),
];
