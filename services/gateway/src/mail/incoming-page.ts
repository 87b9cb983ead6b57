import { ops } from "@lacewing/contracts";
import { drawnWith, ownChanges } from "../pages/own-changes.ts";
import type { Page } from "../pages/page.ts";
import type { PageRoute } from "../pages/page-router.ts";
import { formPage } from "../pages/page-router.ts";

async function showIncoming(page: Page): Promise<void> {
  const [{ items: products, next: _, ...mailbox }, { items, next }] = await Promise.all([
    page.call(ops.listMailAddresses, {}),
    page.call(ops.listReceivedMail, { cursor: page.query("cursor") }),
  ]);
  const mails = items.map(({ problem, ...mail }) => ({ ...mail, reason: problem && page.describe(problem) }));
  const forms = products.map((each) => ({
    ...each,
    carried: drawnWith(page, { address: each.ownAddress }, each.product),
  }));
  await page.render("admin/mail/incoming", { ...mailbox, products: forms, mails, next });
}

async function saveAddress(page: Page): Promise<void> {
  const { address } = ownChanges(page, { address: page.form.optional("address") ?? null }, undefined);
  if (address !== undefined) await page.call(ops.setMailAddress, { product: page.form.text("form"), address });
  page.redirect("/admin/mail/incoming", { done: "saved" });
}

export const incomingPages: PageRoute[] = formPage("/admin/mail/incoming", showIncoming, saveAddress);
