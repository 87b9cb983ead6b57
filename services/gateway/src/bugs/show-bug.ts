import { randomUUID } from "node:crypto";
import { type BugDetail, ops, wellKnown } from "@lacewing/contracts";
import { Display } from "../fields/display.ts";
import { followRenamedFields } from "../fields/field-texts.ts";
import { sendBug } from "../formats/bug-export.ts";
import { chosenFormat } from "../formats/choose-format.ts";
import { watchingOf } from "../mail/watching.ts";
import type { Page } from "../pages/page.ts";
import { pressedBoxes } from "./bug-buttons.ts";
import { commentsElsewhere, placeOfComment } from "./comment-place.ts";
import { fieldRows, inputsFor, offerFor, unsavedInput } from "./field-rows.ts";
import { dropPreselectedResolution } from "./outcome-inputs.ts";
import { attachmentItem, commentItem, entryItems } from "./timeline.ts";
import { listBehind, wayBack } from "./way-back.ts";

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

/** The labels of the fields whose values the save that led here has left out. */
function leftOutLabels({ catalog, page }: Display, bug: BugDetail): string[] {
  const names = page.query("leftOut")?.split(",") ?? [];
  const fields = catalog.fields.filter(({ name }) => names.includes(name) && bug.can.fields.includes(name));
  return fields.map((field) => page.words.label(field));
}

export async function showBug(page: Page): Promise<void> {
  const { form, caller, request } = page;
  const reference = page.param("bug");
  const format = request.method === "POST" ? undefined : chosenFormat(page, "bug/show");
  if (format && format.ctype !== "html") return sendBug(page, reference, format);
  const sought = request.method === "GET" ? page.query("comment") : undefined;
  const place = sought && (await placeOfComment(page, reference, sought));
  if (place)
    return page.redirect(
      `/bugs/${encodeURIComponent(reference)}`,
      { after: place.after, list: page.query("list") },
      place.anchor,
    );
  const [whole, display, watching] = await Promise.all([
    page.call(ops.getWholeBug, { bug: reference, cursor: page.query("after") }),
    Display.of(page),
    watchingOf(page, reference),
  ]);
  const { bug, description, history } = whole;
  if (request.method === "GET" && bug.formerKeys.includes(reference.toUpperCase()))
    return page.redirect(`/bugs/${bug.key}`, { after: page.query("after"), list: page.query("list") });

  const { catalog } = display.knowing(whole.linked);
  const product = catalog.findProduct(bug.product);
  followRenamedFields(display);
  dropPreselectedResolution(display);
  const offer = await offerFor(display, whole);
  const inputs = inputsFor(display, offer);
  const usual = catalog.optionsOf("resolution").find(({ isDefault }) => isDefault)?.name ?? "";
  const comment = form.text("comment");
  // For inputs that do not say at which revision they were read, such as those of a site's own `field/input`.
  const revision = form.optional("revision") ?? bug.revision;
  const list = listBehind(page);
  const asked = bug.flags.filter((flag) => flag.endsWith(`?(${caller.login})`));

  await page.render(format?.template ?? "bug/show", {
    bug,
    product: { key: bug.product, name: product?.name ?? bug.product, voting: product?.voting ?? false },
    look: display.statusLook(bug.status, bug.resolution),
    reporter: display.person(bug.reporter),
    created: display.time(bug.createdAt),
    updated: display.time(bug.updatedAt),
    summaryInput: inputs.get("summary") ?? null,
    fields: fieldRows(display, offer, inputs),
    pressed: pressedBoxes(page),
    unsaved: unsavedInput(display, bug, inputs),
    leftOut: leftOutLabels(display, bug),
    duplicates: bug.duplicates.map((duplicate) => display.bug(duplicate)),
    resolutions: {
      usual: offer.choices.resolution?.includes(usual) ? usual : undefined,
      duplicate: catalog.option(wellKnown.duplicate)?.name,
    },
    description: description && (await display.paced(description, () => commentItem(display, bug, description))),
    entries: await entryItems(display, bug, history.items),
    earlier: page.query("after") ? page.url(`/bugs/${bug.key}`, { list }) : null,
    later: history.next && page.url(`/bugs/${bug.key}`, { after: history.next, list }),
    elsewhere: commentsElsewhere(
      whole.lastComment,
      history.items.map((entry) => entry.comment?.number),
    ),
    attachments: whole.attachments.map((attachment) => attachmentItem(display, attachment)),
    attachmentLimitMb: page.gateway.settings.attachmentLimitMb,
    shortcuts: shortcutsOf(display, bug),
    asked: asked.map((flag) => flag.slice(0, flag.lastIndexOf("?("))),
    voted: whole.voted,
    watching,
    wayBack: wayBack(page, bug.key),
    confirming: {
      from: catalog.option(wellKnown.unconfirmed)?.name ?? null,
      to: catalog.option(wellKnown.confirmed)?.name ?? null,
    },
    draft: {
      ...{ revision, once: randomUUID(), comment, private: form.has("commentPrivate") },
      previewHtml: form.text("action") === "preview" ? await display.preview(comment) : null,
    },
  });
}
