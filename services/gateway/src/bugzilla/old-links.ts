import { visibleProducts } from "@lacewing/access";
import { isProblem, ops } from "@lacewing/contracts";
import { printQuery, quoteValue } from "@lacewing/query";
import { Display } from "../fields/display.ts";
import { sendBug } from "../formats/bug-export.ts";
import { chosenFormat } from "../formats/choose-format.ts";
import { sendList } from "../formats/list-export.ts";
import { addressOf } from "../lists/list-state.ts";
import type { Page } from "../pages/page.ts";
import { get, type PageRoute } from "../pages/page-router.ts";
import { fieldFor, RestParameters } from "./rest-call.ts";
import { takeCredentials } from "./rest-router.ts";
import { toQuery } from "./to-query.ts";

const kept = (page: Page): { format?: string; ctype?: string } => ({
  format: page.query("format"),
  ctype: page.query("ctype"),
});

/** An imported bug that could not keep its number is the one that an old link means. */
async function nowKnownAs(page: Page, id: string): Promise<string> {
  try {
    return /^\d+$/.test(id) ? (await page.call(ops.getBug, { bug: `BZ-${id}` })).key : id;
  } catch (error) {
    if (isProblem(error, 404)) return id;
    throw error;
  }
}

async function showBugLink(page: Page): Promise<void> {
  const given = { ...page.request.query };
  const hasKey = takeCredentials(page.request, given);
  if (hasKey) await page.identify();
  const [id, ...more] = new RestParameters(given).items("id");
  if (!id) return page.redirect("/bugs");
  if (more.length > 0) return page.redirect("/bugs", { q: `id:${[id, ...more].map(quoteValue).join()}` });
  const bug = await nowKnownAs(page, id);
  // A key must not be passed on in an address.
  const format = hasKey && chosenFormat(page, "bug/show");
  if (format && format.ctype !== "html") return sendBug(page, bug, format);
  const { format: named, ctype } = kept(page);
  page.redirect(`/bugs/${encodeURIComponent(bug)}`, { ctype, format: named === "multiple" ? undefined : named });
}

async function listLink(page: Page): Promise<void> {
  const given = { ...page.request.query };
  const hasKey = takeCredentials(page.request, given);
  if (hasKey) await page.identify();
  const { catalog, directory } = await Display.of(page);
  if (visibleProducts(page.caller, catalog).length === 0) page.requireSignIn();
  const parameters = new RestParameters(given);
  const viewer = { caller: page.caller, catalog, directory };
  const q = printQuery(toQuery(viewer, parameters));
  const columns = parameters.items("columnlist").filter((name) => name !== "bug_id");
  // A column that has no field here is passed on, so that the list says that it is left out.
  const state = { q, columns: columns.map((name) => fieldFor(viewer, name)?.name ?? name) };
  const format = hasKey && chosenFormat(page, "list/list");
  if (format && format.ctype !== "html") return sendList(page, state, format);
  page.redirect("/bugs", { ...addressOf(state), ...kept(page) });
}

async function enterLink(page: Page): Promise<void> {
  const [product, summary, description] = ["product", "short_desc", "comment"].map((name) => page.query(name));
  page.redirect("/bugs/new", { product, summary, description, ...kept(page) });
}

async function attachmentLink(page: Page): Promise<void> {
  const [id, bug] = [page.query("id"), page.query("bugid")];
  if (!id) return page.redirect(bug ? `/bugs/${encodeURIComponent(await nowKnownAs(page, bug))}` : "/bugs");
  page.redirect(
    `/attachments/${encodeURIComponent(id)}${(page.query("action") ?? "view") === "view" ? "/content" : ""}`,
  );
}

export const oldLinkPages: PageRoute[] = [
  get("/show_bug.cgi", showBugLink),
  get("/buglist.cgi", listLink),
  get("/enter_bug.cgi", enterLink),
  get("/attachment.cgi", attachmentLink),
  get("/index.cgi", async (page) => page.redirect("/")),
];
