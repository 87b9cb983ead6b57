import { visibleProducts } from "@lacewing/access";
import { ops } from "@lacewing/contracts";
import type { Page } from "../pages/page.ts";
import { formPage, type PageRoute, post } from "../pages/page-router.ts";

async function showWatching(page: Page): Promise<void> {
  const [{ items, next }, catalog] = await Promise.all([
    page.call(ops.listWatches, { cursor: page.query("cursor") }),
    page.gateway.catalog(),
  ]);
  const places = visibleProducts(page.caller, catalog).flatMap(({ id, key, name }) => [
    { value: key, text: page.t("watching.wholeProduct", { name }) },
    ...catalog
      .optionsOf("component", id)
      .filter(({ retired }) => !retired)
      .map((component) => ({ value: `${key}/${component.name}`, text: `${name} / ${component.name}` })),
  ]);
  await page.render("settings/watching", { watches: items, next, places });
}

async function addWatch(page: Page): Promise<void> {
  const { form } = page;
  const [product, ...component] = form.text("place").split("/");
  const input = form.has("person")
    ? { person: form.text("person") }
    : { product, component: component.join("/") || undefined };
  await page.call(ops.addWatch, input);
  page.redirect("/settings/watching", { done: "saved" });
}

async function removeWatch(page: Page): Promise<void> {
  await page.call(ops.removeWatch, { id: page.param("id") });
  page.redirect("/settings/watching", { done: "saved" });
}

/** It asks first, since mail scanners follow links. */
async function showUnsubscribe(page: Page): Promise<void> {
  page.requireSignIn();
  const reference = page.query("bug");
  if (!reference) return page.redirect("/settings/watching");
  const { key, summary } = await page.call(ops.getBug, { bug: reference });
  await page.render("notifications/pages/unsubscribe", { bug: { key, summary } });
}

async function unsubscribe(page: Page): Promise<void> {
  await page.call(ops.watchBug, { bug: page.query("bug") ?? "", state: "muted" });
  page.redirect("/settings/watching", { done: "muted" });
}

export const watchPages: PageRoute[] = [
  ...formPage("/settings/watching", showWatching, addWatch),
  post("/settings/watching/:id/remove", removeWatch, showWatching),
  ...formPage("/unsubscribe", showUnsubscribe, unsubscribe),
];
