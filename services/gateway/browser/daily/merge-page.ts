import { highlight, mergeRows, updateRow } from "./merge-rows.ts";

/** A child of one of the page's regions. One that `holdsInput` is added when it is new, and otherwise left alone. */
interface Part {
  selector: string;
  holdsInput?: boolean;
}

const HEAD: Part[] = [
  { selector: ".way-back", holdsInput: true },
  { selector: ".crumbs" },
  { selector: ".bug-title", holdsInput: true },
  { selector: ".bug-facts" },
  { selector: ".notice" },
];
const SIDE: Part[] = [
  { selector: ".row:first-child" },
  { selector: ".pressed", holdsInput: true },
  { selector: ".properties", holdsInput: true },
  { selector: ".duplicates" },
  { selector: "a[href$='/dependencies']" },
  { selector: "details.more", holdsInput: true },
  { selector: ".save-fields" },
];
const STORY: Part[] = [
  { selector: ":is(.comment, .no-description)" },
  { selector: "#attachments", holdsInput: true },
  { selector: ":is(h2, .timeline, a.button, .elsewhere)" },
  { selector: ".editor", holdsInput: true },
  { selector: ".row:has(> .end)", holdsInput: true },
];
const ATTACHMENTS: Part[] = [{ selector: ":is(h2, ul)" }];

/** Brings these parts up to date, in this order. What a site's hooks have added between them stays. */
function mergeParts(region: Element, next: Element, parts: Part[]): void {
  let previous: Element | undefined;
  for (const { selector, holdsInput } of parts) {
    const held = [...region.querySelectorAll(`:scope > ${selector}`)];
    const newer = [...next.querySelectorAll(`:scope > ${selector}`)];
    const isSame = held.length === newer.length && held.every((part, index) => part.isEqualNode(newer[index] ?? null));
    if (isSame || (holdsInput && held.length > 0)) {
      previous = held.at(-1) ?? previous;
      continue;
    }
    // Copies, since `next` is still to be read whole.
    const copies = newer.map((part) => part.cloneNode(true) as Element);
    if (held[0]) held[0].before(...copies);
    else if (previous) previous.after(...copies);
    else region.prepend(...copies);
    for (const part of held) part.remove();
    previous = copies.at(-1) ?? previous;
  }
}

/** Shows what was typed into inputs that are about to go. */
function keepUnsaved(form: HTMLElement, next: HTMLElement): void {
  const unsaved = next.ownerDocument.querySelector(".unsaved");
  if (unsaved) form.before(unsaved);
}

/** Brings an open bug up to date from a newer copy of its form. The comment and the chosen files are left alone. */
export function mergePage(form: HTMLElement, next: HTMLElement): void {
  const typingIn = document.activeElement?.closest("input, textarea");
  const before = typingIn?.getBoundingClientRect().top ?? 0;
  const entries = form.querySelectorAll(".timeline > li").length;

  function inBoth(selector: string, merge: (part: HTMLElement, newer: HTMLElement) => void): void {
    const part = form.querySelector<HTMLElement>(selector);
    const newer = next.querySelector<HTMLElement>(selector);
    if (part && newer) merge(part, newer);
  }
  keepUnsaved(form, next);
  inBoth(".bug-head", (head, newer) => mergeParts(head, newer, HEAD));
  inBoth(".bug-title", updateRow);
  inBoth(".bug-side", (side, newer) => mergeParts(side, newer, SIDE));
  inBoth(".bug-side", mergeRows);
  form.querySelector(".bug-side > details.more:not(:has(.property))")?.remove();
  inBoth(".bug-story", (story, newer) => mergeParts(story, newer, STORY));
  inBoth("#attachments", (files, newer) => mergeParts(files, newer, ATTACHMENTS));
  inBoth(".bug-story > .row > .end", (buttons, newer) => buttons.isEqualNode(newer) || buttons.replaceWith(newer));

  for (const entry of [...form.querySelectorAll(".timeline > li")].slice(entries)) highlight(entry);
  if (typingIn?.isConnected) scrollBy(0, typingIn.getBoundingClientRect().top - before);
}
