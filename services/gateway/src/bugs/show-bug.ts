import { randomUUID } from "node:crypto";
import { shownValueOf } from "@lacewing/access";
import { type BugDetail, type Choices, type Field, isUnset, ops, wellKnown } from "@lacewing/contracts";
import type { ViewData } from "@lacewing/templating";
import { Display } from "../fields/display.ts";
import { fieldInput } from "../fields/field-inputs.ts";
import { sendBug } from "../formats/bug-export.ts";
import { chosenFormat } from "../formats/choose-format.ts";
import { watchingOf } from "../mail/watching.ts";
import type { Page } from "../pages/page.ts";
import { attachmentItem, commentItem, entryItems } from "./timeline.ts";

/** These have a place of their own on the page. */
const ELSEWHERE = ["summary", "reporter", "votes", "createdAt", "updatedAt", "closedAt"];
/** These show even when they are empty. */
const ALWAYS = ["status", "resolution", "duplicateOf", "assignee", "priority", "milestone", "cc"];
/** These come first, in this order. The rest keep the site's order. */
const FIRST = ["status", "resolution", "duplicateOf", "assignee", "priority", "severity", "product"];

const rankOf = ({ id }: Field): number => (FIRST.includes(id) ? FIRST.indexOf(id) : FIRST.length);

function fieldRows(display: Display, bug: BugDetail, given: Choices): { main: ViewData[]; more: ViewData[] } {
  const { catalog, page } = display;
  const product = catalog.findProduct(bug.product);
  const reachable = [bug.status, ...bug.can.statuses.map(({ name }) => name)];
  const statuses = catalog.optionsOf("status").flatMap(({ name }) => (reachable.includes(name) ? name : []));
  const choices = { ...given, status: statuses };
  const rows: { main: ViewData[]; more: ViewData[] } = { main: [], more: [] };

  for (const field of catalog.fieldsOf(product?.id ?? "").toSorted((a, b) => rankOf(a) - rankOf(b))) {
    const value = shownValueOf(bug, field);
    const input = bug.can.fields.includes(field.name) ? fieldInput(display, field, value, choices) : null;
    const empty = isUnset(value) || value === false;
    const nothingToPick = input && empty && /select|checkboxes|flags/.test(input.control) && input.options.length === 0;
    if (ELSEWHERE.includes(field.id) || nothingToPick || (empty && !input && field.id !== "assignee")) continue;
    const shown = display.value(field, value);
    if (shown[0]?.kind === "status") shown[0].look = display.statusLook(bug.status, bug.resolution);
    const prominent = !empty || ALWAYS.includes(field.id) || field.custom || input?.changed;
    rows[prominent ? "main" : "more"].push({ name: field.name, label: page.words.label(field), shown, input });
  }
  return rows;
}

/** Where the Resolve and Reopen buttons lead, if the person may go there. */
function shortcutsOf({ catalog }: Display, bug: BugDetail): { resolve: string | null; reopen: string | null } {
  function pick(open: boolean, preferred: string): string | null {
    const names = bug.can.statuses.filter((status) => status.open === open).map(({ name }) => name);
    return names.find((name) => name === catalog.option(preferred)?.name) ?? names[0] ?? null;
  }
  return {
    resolve: bug.open ? pick(false, wellKnown.resolved) : null,
    reopen: bug.open ? null : pick(true, wellKnown.confirmed),
  };
}

export async function showBug(page: Page): Promise<void> {
  const { form, caller, request } = page;
  const reference = page.param("bug");
  const format = request.method === "POST" ? undefined : chosenFormat(page, "bug/show");
  if (format && format.ctype !== "html") return sendBug(page, reference, format);
  const [whole, display, watching] = await Promise.all([
    page.call(ops.getWholeBug, { bug: reference, cursor: page.query("after") }),
    Display.of(page),
    watchingOf(page, reference),
  ]);
  const { bug, description, history, choices } = whole;
  if (request.method === "GET" && bug.formerKeys.includes(reference.toUpperCase()))
    return page.redirect(`/bugs/${bug.key}`);

  const { catalog } = display.knowing(whole.linked);
  const product = catalog.findProduct(bug.product);
  const summary = catalog.field("summary") as Field;
  const comment = form.text("comment");
  // Someone who has seen what changed meanwhile goes on from there.
  const revision = (form.text("action") !== "back" && form.optional("revision")) || bug.revision;
  const asked = bug.flags.filter((flag) => flag.endsWith(`?(${caller.login})`));

  await page.render(format?.template ?? "bug/show", {
    bug,
    product: { key: bug.product, name: product?.name ?? bug.product, voting: product?.voting ?? false },
    look: display.statusLook(bug.status, bug.resolution),
    reporter: display.person(bug.reporter),
    created: display.time(bug.createdAt),
    updated: display.time(bug.updatedAt),
    summaryInput: bug.can.fields.includes("summary") ? fieldInput(display, summary, bug.summary, choices) : null,
    fields: fieldRows(display, bug, choices),
    resolutions: {
      usual: catalog.optionsOf("resolution").find(({ isDefault }) => isDefault)?.name,
      duplicate: catalog.option(wellKnown.duplicate)?.name,
    },
    description: description && (await display.paced(description, () => commentItem(display, bug, description))),
    entries: await entryItems(display, bug, history.items),
    earlier: page.query("after") ? page.url(`/bugs/${bug.key}`) : null,
    later: history.next && page.url(`/bugs/${bug.key}`, { after: history.next }),
    attachments: whole.attachments.map((attachment) => attachmentItem(display, attachment)),
    attachmentLimitMb: page.gateway.settings.attachmentLimitMb,
    shortcuts: shortcutsOf(display, bug),
    asked: asked.map((flag) => flag.slice(0, flag.lastIndexOf("?("))),
    voted: whole.voted,
    watching,
    draft: {
      ...{ revision, once: randomUUID(), comment, private: form.has("commentPrivate") },
      previewHtml: form.text("action") === "preview" ? await display.preview(comment) : null,
    },
  });
}
