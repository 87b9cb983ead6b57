import { ops } from "@lacewing/contracts";
import type { Page } from "../pages/page.ts";
import { formPage, type PageRoute, post } from "../pages/page-router.ts";

const LIFE_DAYS = [7, 30, 90, 365];

async function showKeys(page: Page, created: { key: string; url: string | null } | null = null): Promise<void> {
  const { items } = await page.call(ops.listKeys, { limit: 1_000 });
  await page.render("settings/keys", { keys: items, created, lifeDays: LIFE_DAYS, opens: page.query("opens") ?? "" });
}

async function createKey(page: Page): Promise<void> {
  const { form } = page;
  const days = LIFE_DAYS.find((each) => String(each) === form.text("days"));
  const { key, url } = await page.call(ops.createKey, {
    name: form.text("name"),
    readOnly: form.has("readOnly"),
    expiresAt: days ? new Date(Date.now() + days * 24 * 3_600_000).toISOString() : undefined,
    opens: form.has("opens") ? form.text("opens") : undefined,
  });
  await showKeys(page, { key, url });
}

async function revokeKey(page: Page): Promise<void> {
  await page.call(ops.revokeKey, { id: page.param("id") });
  page.redirect("/settings/keys", { done: "keyRevoked" });
}

export const keyPages: PageRoute[] = [
  ...formPage("/settings/keys", showKeys, createKey),
  post("/settings/keys/:id/revoke", revokeKey, showKeys),
];
