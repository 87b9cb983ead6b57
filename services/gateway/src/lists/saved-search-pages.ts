import { ops, type SavedSearchView } from "@lacewing/contracts";
import { confirmed } from "../pages/confirm.ts";
import { drawnWith, ownChanges } from "../pages/own-changes.ts";
import type { Page } from "../pages/page.ts";
import { formPage, get, type PageRoute, post } from "../pages/page-router.ts";
import { addressOf, readListState, splitColumns } from "./list-state.ts";

async function showSearches(page: Page): Promise<void> {
  const { items } = await page.call(ops.listSavedSearches, { limit: 1_000 });
  const searches = items.map((search) => ({ ...search, href: page.url("/bugs", addressOf(search)) }));
  await page.render("list/searches", { searches });
}

async function showForm(page: Page, search: Partial<SavedSearchView>): Promise<void> {
  page.requireSignIn();
  const directory = await page.gateway.directory();
  const groups = page.caller.groups.flatMap((id) => directory.group(id)?.name ?? []).sort();
  const { id, name, q, columns, group, pinned } = search;
  const held = id === undefined ? null : { name, q, columns: columns?.join(), group, pinned };
  await page.render("list/save-search", { search, groups, carried: drawnWith(page, held) });
}

const showNew = (page: Page): Promise<void> => showForm(page, { ...readListState(page, ""), pinned: true });

async function showExisting(page: Page): Promise<void> {
  await showForm(page, await page.call(ops.getSavedSearch, { search: page.param("search") }));
}

function typed({ form }: Page): Pick<SavedSearchView, "name" | "q" | "columns" | "group"> {
  const columns = splitColumns(form.text("columns").replace(/\s/g, ""));
  return { name: form.text("name"), q: form.text("q"), columns, group: form.optional("group") ?? null };
}

async function create(page: Page): Promise<void> {
  const saved = await page.call(ops.createSavedSearch, { ...typed(page), pinned: page.form.has("pinned") });
  if (saved.pinned) page.redirect("/bugs", addressOf(saved));
  else page.redirect("/searches", { done: "saved" });
}

async function update(page: Page): Promise<void> {
  const search = page.param("search");
  const sent = typed(page);
  // As one text, since their order counts too.
  const inputs = { ...sent, columns: sent.columns.join(), pinned: page.form.has("pinned") };
  const { pinned, columns, ...changes } = ownChanges(page, inputs, undefined);
  await page.call(ops.updateSavedSearch, {
    search,
    ...changes,
    columns: columns === undefined ? undefined : sent.columns,
  });
  if (pinned !== undefined) await page.call(ops.pinSavedSearch, { search, pinned });
  page.redirect("/searches", { done: "saved" });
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
