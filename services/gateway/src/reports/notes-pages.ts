import type { Readable } from "node:stream";
import { visibleProducts } from "@lacewing/access";
import { isProblem, nameKey, ops, type Product, releaseNoteSortKeys } from "@lacewing/contracts";
import { findSearchableField, isSortable, type SortKey } from "@lacewing/query";
import { fileTypeOf, type ViewData } from "@lacewing/templating";
import { Display } from "../fields/display.ts";
import { sendFramed } from "../mail/send-framed.ts";
import type { Page } from "../pages/page.ts";
import { get, type PageRoute } from "../pages/page-router.ts";
import type { Conditions } from "../question/conditions.ts";
import { type Asker, conditionsOf, contextOf, readQuestion, withoutAssumption } from "../question/question.ts";
import { hrefAt, unlessMistaken } from "../question/search-form.ts";
import type { Query } from "../visits/addresses.ts";
import { sendDownload } from "../visits/send-download.ts";
import { type NotesRequest, readNotesRequest } from "./notes-request.ts";
import { rewritten, withPicked } from "./picked.ts";
import { warningsOf } from "./warnings.ts";

const PREVIEW_CHARACTERS = 200_000;
const MOST_OTHER_MILESTONES = 200;

/** What an address holds of a request besides its query. The rest follows from those and from the reader. */
function keptOf({ product, milestone, template, sort, restricted }: NotesRequest): Query {
  return { product, milestone, template, sort, restricted };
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
async function previewOf(page: Page, request: NotesRequest): Promise<ViewData | null> {
  try {
    const { body, filename, incomplete = false } = await page.download(ops.getReleaseNotes, request);
    const { text, cut } = await readStart(body);
    const isHtml = fileTypeOf(request.template).name === "html";
    const addressOf = (path: string): string => hrefAt(page, { path, kept: keptOf(request) }, request);
    const frame = isHtml ? addressOf("/reports/release-notes/preview") : null;
    return { filename, text: isHtml ? null : text, frame, cut, incomplete, href: addressOf("/reports/release-notes") };
  } catch (error) {
    if (!isProblem(error)) throw error;
    page.problem = error;
    return null;
  }
}

const sortKeyOf = (text: string): SortKey => ({ name: text.replace(/^-/, ""), descending: text.startsWith("-") });

function describeKey(asker: Asker, { name, descending }: SortKey): string {
  const { page } = asker;
  const field = findSearchableField(contextOf(asker), name);
  const label = nameKey(name) === "id" ? page.t("relnotes.sortById") : field ? page.words.label(field) : name;
  return descending ? page.t("relnotes.sortReversed", { name: label }) : label;
}

function sortKeysFor(asker: Asker, product: Product | undefined): ViewData[] {
  const fields = asker.catalog.fieldsOf(product?.id ?? "").filter(isSortable);
  const names = ["id", ...fields.map(({ name }) => name)];
  return [...names, ...names.map((name) => `-${name}`)].map((value) => ({
    value,
    text: describeKey(asker, sortKeyOf(value)),
  }));
}

/**
 * The names that only other products have, so that a product and its milestone can be chosen in one go. A milestone is
 * sent by its name alone: with a product that lacks it, the answer says so. Too many would bury the product's own.
 */
function otherMilestones({ page, catalog }: Asker, products: Product[], shown: Product | undefined): ViewData[] {
  const own = new Set(catalog.optionsOf("milestone", shown?.id ?? "none").map(({ name }) => nameKey(name)));
  const holders = new Map<string, string[]>();
  for (const product of products) {
    const lacking = catalog.usableOptions("milestone", product.id).filter(({ name }) => !own.has(nameKey(name)));
    for (const { name } of lacking) holders.set(name, [...(holders.get(name) ?? []), product.name]);
  }
  if (holders.size > MOST_OTHER_MILESTONES) return [];
  return Array.from(holders, ([name, of]) => ({
    value: name,
    text: page.t("relnotes.milestoneElsewhere", { name, of: of.join(", ") }),
  }));
}

/** In words, what holds although no input says so: which state the bugs are in, and their order. */
function summaryOf(asker: Asker, request: NotesRequest, chosenKeys: string[], { sort }: Conditions): string {
  const { page } = asker;
  const orders = [chosenKeys.map(sortKeyOf), sort, [sortKeyOf("priority")]];
  const keys = orders.find((each) => each.length > 0) ?? [];
  const order = page.t("relnotes.order", {
    keys: keys.map((key) => describeKey(asker, key)).join("; "),
    overrides: chosenKeys.length > 0 && sort.length > 0,
  });
  return `${page.t("relnotes.scope", { fixed: request.fixed ?? false })} ${order}`;
}

/** The other reports have no selects for them, so their query takes the product and the milestone along. */
function queryForTabs(asker: Asker, request: NotesRequest): string {
  // Until the form has been sent, nobody has chosen the product that it starts with.
  if (asker.page.query("product") === undefined) return withoutAssumption(asker, readQuestion(asker)).q;
  const conditions = conditionsOf(asker, request);
  return conditions ? rewritten(request.q, withPicked(conditions, request)) : request.q;
}

async function showNotes(page: Page): Promise<void> {
  const [display, templates] = await Promise.all([Display.of(page), page.call(ops.listReleaseNoteTemplates, {})]);
  const { catalog } = display;
  const products = visibleProducts(page.caller, catalog);
  if (products.length === 0) page.requireSignIn();
  const asked = await readNotesRequest(display);
  const product = products.find((each) => each === catalog.findProduct(asked.product));
  const [milestone] = product ? catalog.findOptions("milestone", asked.milestone, product.id) : [];
  const request = { ...asked, product: product?.key ?? asked.product, milestone: milestone?.name ?? asked.milestone };
  const keys = request.sort.split(",").flatMap((key) => key.trim() || []);
  const preview = products.length > 0 ? await previewOf(page, request) : null;
  const conditions = preview ? conditionsOf(display, request) : undefined;
  await page.render("reports/release-notes", {
    request: {
      ...request,
      sort: Array.from({ length: Math.max(releaseNoteSortKeys, keys.length) }, (_, place) => keys[place] ?? ""),
    },
    products: products.map(({ key, name }) => ({ value: key, text: name })),
    templates: templates.items.map(({ name }) => name),
    milestones: catalog.optionsOf("milestone", product?.id ?? "none").map(({ name }) => name),
    otherMilestones: otherMilestones(display, products, product),
    sortKeys: sortKeysFor(display, product),
    preview,
    summary: conditions ? summaryOf(display, request, keys, conditions) : null,
    warnings: conditions
      ? warningsOf(display, { path: "/reports", kept: keptOf(request) }, request, "notes", request)
      : [],
    tabQuery: { q: queryForTabs(display, request) },
    canRebuild: page.caller.administrator,
  });
}

/** After a mistake, such as a milestone that the product lacks, the form comes back with all that was chosen. */
async function sendNotes(page: Page): Promise<void> {
  const request = await readNotesRequest(await Display.of(page));
  const download = () => page.download(ops.getReleaseNotes, request);
  const notes = page.hasAccessKey ? await download() : await unlessMistaken(page, download);
  await (notes ? sendDownload(page.response, notes, { save: true }) : showNotes(page));
}

async function sendPreview(page: Page): Promise<void> {
  const { body } = await page.download(ops.getReleaseNotes, await readNotesRequest(await Display.of(page)));
  sendFramed(page.response, (await readStart(body)).text);
}

export const notesPages: PageRoute[] = [
  get("/reports", showNotes),
  get("/reports/release-notes", sendNotes),
  get("/reports/release-notes/preview", sendPreview),
];
