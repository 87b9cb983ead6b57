import { ops, type SavedSearchView } from "@lacewing/contracts";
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
  await page.render("list/save-search", { search, groups });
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
  await page.call(ops.updateSavedSearch, { search, ...typed(page) });
  await page.call(ops.pinSavedSearch, { search, pinned: page.form.has("pinned") });
  page.redirect("/searches", { done: "saved" });
}

async function pin(page: Page): Promise<void> {
  await page.call(ops.pinSavedSearch, { search: page.param("search"), pinned: page.form.text("pinned") === "true" });
  page.redirect("/searches");
}

async function remove(page: Page): Promise<void> {
  await page.call(ops.deleteSavedSearch, { search: page.param("search") });
  page.redirect("/searches", { done: "deleted" });
}

export const savedSearchPages: PageRoute[] = [
  get("/searches", showSearches),
  ...formPage("/searches/new", showNew, create),
  ...formPage("/searches/:search", showExisting, update),
  post("/searches/:search/pin", pin, showSearches),
  post("/searches/:search/delete", remove, showSearches),
];
