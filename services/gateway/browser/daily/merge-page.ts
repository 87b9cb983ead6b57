/** Parts that hold nothing that a person types. */
const PLAIN = [".bug-title h1", ".bug-facts", ".bug-side > .row", ".bug-story > .row:last-child > .end"];

const isInUse = (part: Element): boolean =>
  part.matches(".changed") || part.contains(document.activeElement) || part.querySelector("details[open]") !== null;

/** The value that was last read from the server, where there is an input; else what the row says. */
const valueIn = (row: Element): string | null =>
  row.querySelector("[name^='was.']")?.getAttribute("value") ?? row.textContent;

function highlight(part: Element): void {
  part.classList.add("fresh");
  part.addEventListener("animationend", () => part.classList.remove("fresh"), { once: true });
}

function mergeProperties(form: Element, next: Element): void {
  const twinIn = (root: Element, row: HTMLElement) =>
    root.querySelector(`[data-field="${CSS.escape(row.dataset.field ?? "")}"]`);
  for (const row of form.querySelectorAll<HTMLElement>(".property"))
    if (!twinIn(next, row) && !isInUse(row)) row.remove();

  for (const newer of next.querySelectorAll<HTMLElement>(".property")) {
    const row = twinIn(form, newer);
    if (row && (isInUse(row) || valueIn(row) === valueIn(newer))) continue;
    const comesOut = !newer.closest("details") && (!row || row.closest("details"));
    row?.replaceChildren(...newer.childNodes);
    if (comesOut) form.querySelector(".properties")?.append(row ?? newer);
    highlight(row ?? newer);
  }
}

/** The description, the attachments and the history: all that stands above the reply. Inputs stay where they are. */
function mergeStory(story: Element, next: Element): void {
  const [files, newFiles] = [story, next].map((root) => root.querySelector("#attachments"));
  const listed = ":scope > :is(h2, ul)";
  for (const part of files?.querySelectorAll(listed) ?? []) part.remove();
  files?.prepend(...(newFiles?.querySelectorAll(listed) ?? []));

  const count = story.querySelectorAll(".timeline > li").length;
  const told = ":scope > :is(.comment, h2, .timeline, a.button)";
  for (const part of story.querySelectorAll(told)) part.remove();
  const reply = story.querySelector(":scope > :not(#attachments)");
  for (const part of [...next.querySelectorAll(told), ...(files || !newFiles ? [] : [newFiles])]) {
    if (part.matches(".comment")) story.prepend(part);
    else story.insertBefore(part, reply);
  }
  for (const entry of [...story.querySelectorAll(".timeline > li")].slice(count)) highlight(entry);
}

/** Brings an open bug up to date from a newer copy of its form, and leaves alone what the person is working on. */
export function mergePage(form: HTMLElement, next: HTMLElement): void {
  const typingIn = document.activeElement?.closest("input, textarea");
  const before = typingIn?.getBoundingClientRect().top ?? 0;

  for (const selector of PLAIN) {
    const [part, newer] = [form.querySelector(selector), next.querySelector(selector)];
    if (part && newer && !isInUse(part)) part.replaceChildren(...newer.childNodes);
  }
  const [title, newTitle] = [form, next].map((root) => root.querySelector(".bug-title details"));
  if (title?.parentElement && newTitle && !isInUse(title.parentElement)) title.replaceWith(newTitle);
  for (const request of form.querySelectorAll(".bug-head > .notice")) request.remove();
  form.querySelector(".bug-head")?.append(...next.querySelectorAll(".bug-head > .notice"));

  mergeProperties(form, next);
  const [story, newStory] = [form, next].map((root) => root.querySelector(".bug-story"));
  if (story && newStory) mergeStory(story, newStory);
  if (typingIn) scrollBy(0, typingIn.getBoundingClientRect().top - before);
}
