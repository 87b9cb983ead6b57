import type { Readable } from "node:stream";
import { visibleProducts } from "@lacewing/access";
import type { RequestOf } from "@lacewing/contracts";
import { type Catalog, isProblem, ops, type Product, releaseNoteSortKeys } from "@lacewing/contracts";
import { isSortable } from "@lacewing/query";
import { fileTypeOf, type ViewData } from "@lacewing/templating";
import { sendFramed } from "../mail/send-framed.ts";
import type { Page } from "../pages/page.ts";
import { get, type PageRoute, post } from "../pages/page-router.ts";
import { sendDownload } from "../visits/send-download.ts";
import { chartPages } from "./chart-pages.ts";
import { savedReportPages } from "./saved-report-pages.ts";

type Request = RequestOf<typeof ops.getReleaseNotes>;

const PREVIEW_CHARACTERS = 200_000;

function requestOf(page: Page, defaultProduct = ""): Request {
  const product = page.query("product") ?? defaultProduct;
  const keys = [page.request.query.sort ?? "priority,id"].flat().filter((key) => typeof key === "string");
  return {
    product,
    template: page.query("template") || "default.txt",
    q: page.query("q") ?? "",
    // The form lists the milestones of the product that it was shown for.
    milestone: (page.query("shownFor") ?? product) === product ? (page.query("milestone") ?? "") : "",
    sort: keys.filter(Boolean).join(","),
    language: page.words.language,
    restricted: page.query("restricted") !== "false",
  };
}

async function readStart(body: Readable): Promise<{ text: string; cut: boolean }> {
  let text = "";
  for await (const chunk of body.setEncoding("utf8")) {
    text += chunk;
    if (text.length > PREVIEW_CHARACTERS) return { text: text.slice(0, PREVIEW_CHARACTERS), cut: true };
  }
  return { text, cut: false };
}

/** A mistake in the request is shown above the form, which keeps what was typed. */
async function previewOf(page: Page, request: Request): Promise<ViewData | null> {
  try {
    const { body, filename, incomplete = false } = await page.download(ops.getReleaseNotes, request);
    const { text, cut } = await readStart(body);
    const isHtml = fileTypeOf(request.template).name === "html";
    const frame = isHtml ? page.url("/reports/release-notes/preview", request) : null;
    const href = page.url("/reports/release-notes", request);
    return { filename, text: isHtml ? null : text, frame, cut, incomplete, href };
  } catch (error) {
    if (!isProblem(error)) throw error;
    page.problem = error;
    return null;
  }
}

function choicesFor(page: Page, catalog: Catalog, product: Product | undefined): ViewData {
  const fields = catalog.fieldsOf(product?.id ?? "").filter(isSortable);
  return {
    milestones: catalog.optionsOf("milestone", product?.id ?? "none").map(({ name }) => name),
    sortKeys: [
      { value: "id", text: page.t("relnotes.sortById") },
      ...fields.map((field) => ({ value: field.name, text: page.words.label(field) })),
    ],
  };
}

async function showReports(page: Page): Promise<void> {
  const [catalog, templates] = await Promise.all([page.gateway.catalog(), page.call(ops.listReleaseNoteTemplates, {})]);
  const products = visibleProducts(page.caller, catalog);
  if (products.length === 0) page.requireSignIn();
  const request = requestOf(page, products[0]?.key);
  const product = products.find((each) => each === catalog.findProduct(request.product));
  const keys = request.sort.split(",");
  await page.render("reports/release-notes", {
    request: {
      ...request,
      product: product?.key,
      sort: Array.from({ length: releaseNoteSortKeys }, (_, place) => keys[place] ?? ""),
    },
    products: products.map(({ key, name }) => ({ value: key, text: name })),
    templates: templates.items.map(({ name }) => name),
    ...choicesFor(page, catalog, product),
    preview: products.length > 0 ? await previewOf(page, request) : null,
    canRebuild: page.caller.administrator,
  });
}

async function sendNotes(page: Page): Promise<void> {
  await sendDownload(page.response, await page.download(ops.getReleaseNotes, requestOf(page)), { save: true });
}

async function sendPreview(page: Page): Promise<void> {
  const { body } = await page.download(ops.getReleaseNotes, requestOf(page));
  sendFramed(page.response, (await readStart(body)).text);
}

async function rebuild(page: Page): Promise<void> {
  await page.call(ops.rebuildReports, {});
  page.redirect("/reports", { done: "rebuilding" });
}

export const reportPages: PageRoute[] = [
  get("/reports", showReports),
  get("/reports/release-notes", sendNotes),
  get("/reports/release-notes/preview", sendPreview),
  post("/reports/rebuild", rebuild),
  ...savedReportPages,
  ...chartPages,
];
