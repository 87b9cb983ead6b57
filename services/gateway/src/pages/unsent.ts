// What a person typed into a form that was refused. Mostly the form is shown again with all of it. This is for the
// rest: an input that the page no longer has, and a form that cannot be shown at all.
import { type Catalog, isProblem } from "@lacewing/contracts";
import type { ViewData } from "@lacewing/templating";
import { Parser } from "htmlparser2";
import { localPath } from "../visits/addresses.ts";
import type { Form } from "./form.ts";
import type { Page } from "./page.ts";
import { textOfArea } from "./refill.ts";

export type Entry = [name: string, value: string];

/** A sign-in form carries an unsent form's address under this name, and its inputs under names that start with it. */
const CARRIED = "unsent";

/** Hidden inputs and buttons. Nobody typed these. */
const MACHINERY =
  /^(csrf|formId|once|revision|form|format|action|drawnWith|fromList|next|code|move|file(Held|Removed|Refused)|(was|question|mode)\..*)$/;
/** These need no label. */
const MAIN_TEXTS = ["summary", "description", "comment", "text"];

/** The messages that label inputs which are no field and have no `input.<name>`. */
const LABELS = new Map([
  ["commentPrivate", "comment.private"],
  ["filePrivate", "attachments.private"],
  ["fileDescription", "attachments.title"],
  ["flags.type", "flags.add"],
  ["flags.status", "flags.status"],
  ["flags.requestee", "flags.requestee"],
]);

export const isPassword = (name: string): boolean => /password/i.test(name);

/** A list is drawn with other separators than it was typed with. */
const squeezed = (text: string): string => text.replace(/[\s,]+/g, " ").trim();

/** What the bug's inputs were drawn with, by name. */
function drawnValues(entries: Entry[]): Map<string, Set<string>> {
  const drawn = new Map<string, Set<string>>();
  for (const [name, value] of entries) {
    if (!name.startsWith("was.") || !value.startsWith("[")) continue;
    try {
      const texts: string[] = JSON.parse(value).map(String);
      drawn.set(name.slice("was.".length), new Set([...texts, texts.join(" ")].map(squeezed)));
    } catch {
      // Then the input counts as typed.
    }
  }
  return drawn;
}

function typedIn(entries: Entry[]): Entry[] {
  const drawn = drawnValues(entries);
  const hasFlag = entries.some(([name, value]) => name === "flags.type" && value !== "");
  return entries.filter(([name, value]) => {
    if (MACHINERY.test(name) || isPassword(name) || value.trim() === "") return false;
    return name === "flags.status" ? hasFlag : !drawn.get(name)?.has(squeezed(value));
  });
}

export const hasTyped = (form: Form): boolean => typedIn(form.entries).length > 0;

function labelFor(page: Page, name: string, catalog: Catalog | undefined): string {
  const key = LABELS.get(name) ?? `guided.${name}`;
  return page.words.has(key) ? page.t(key) : page.labelOf(name.replace(/^fields\./, ""), catalog);
}

/** Each as a text to copy. */
function textsOf(page: Page, typed: Entry[], catalog: Catalog | undefined): string[] {
  const main = typed.filter(([name]) => MAIN_TEXTS.includes(name)).map(([, value]) => value);
  const labels = new Map<string, string>();
  const others = typed
    .filter(([name]) => !MAIN_TEXTS.includes(name))
    .map(([name, value]) => {
      if (!labels.has(name)) labels.set(name, labelFor(page, name, catalog));
      return `${labels.get(name)}: ${value === "true" ? page.t("value.yes") : value}`;
    });
  return others.length > 0 ? [...main, others.join("\n")] : main;
}

/** The texts that a page's inputs hold or offer, and the names of those that nobody types into. */
function inputsIn(html: string): { texts: Set<string>; untyped: Set<string | undefined> } {
  const texts = new Set<string>();
  const untyped = new Set<string | undefined>();
  let content = "";
  const parser = new Parser({
    onopentag(tag, { name, type, value }) {
      content = "";
      if (value !== undefined) texts.add(squeezed(value));
      if (tag === "select" || tag === "button" || type === "hidden") untyped.add(name);
    },
    ontext(text) {
      content += text;
    },
    onclosetag(tag) {
      if (tag === "textarea") texts.add(squeezed(textOfArea(content)));
      if (tag === "option") texts.add(squeezed(content));
    },
  });
  parser.end(html);
  return { texts, untyped };
}

/** What was typed and is in none of the inputs of the page that answers it. */
export async function missingFrom(page: Page, html: string): Promise<string[]> {
  const typed = typedIn(page.form.entries);
  if (typed.length === 0) return [];
  const { texts, untyped } = inputsIn(html);
  const missing = typed.filter(([name, value]) => !untyped.has(name) && !texts.has(squeezed(value)));
  // A tick alone, or the button that was pressed, is nothing to copy.
  if (missing.every(([, value]) => ["true", "false", "on"].includes(value))) return [];
  return textsOf(page, missing, await page.gateway.catalog().catch(() => undefined));
}

/** Offering to send another site's form would let that site have it sent. */
function isFromOurPage({ request, gateway }: Page): boolean {
  const site = request.get("sec-fetch-site");
  if (site) return site === "same-origin";
  const origin = request.get("origin");
  const ours = [new URL(gateway.settings.baseUrl).origin, `${request.protocol}://${request.get("host")}`];
  return origin === undefined || ours.includes(origin);
}

export interface UnsentForm {
  /** Where it goes, within the site. Null if it cannot be sent again as it was. */
  address: string | null;
  entries: Entry[];
}

/** The form that a sign-in form has brought along, if any. */
export function carriedForm({ form }: Page): UnsentForm | undefined {
  if (!form.has(CARRIED)) return undefined;
  const entries = form.entries.flatMap(([name, value]): Entry[] =>
    name.startsWith(`${CARRIED}.`) ? [[name.slice(CARRIED.length + 1), value]] : [],
  );
  return { address: localPath(form.text(CARRIED)), entries };
}

/** A password is not put into a page, and without it the form would mean something else. */
function requestedForm(page: Page): UnsentForm {
  const { form, request } = page;
  const hasPassword = form.entries.some(([name, value]) => isPassword(name) && value !== "");
  const canBeSent = request.method === "POST" && form.entries.length > 0 && !hasPassword && isFromOurPage(page);
  return {
    address: canBeSent ? localPath(request.url) : null,
    entries: form.entriesWithout().filter(([name]) => !isPassword(name)),
  };
}

async function takesPasswords({ gateway }: Page): Promise<boolean> {
  try {
    return (await gateway.identify.ways()).password;
  } catch (error) {
    if (isProblem(error, 503)) return false;
    throw error;
  }
}

/** The variables of `form/unsent`. */
export async function unsentView(page: Page): Promise<ViewData> {
  const { address, entries } = carriedForm(page) ?? requestedForm(page);
  const catalog = await page.gateway.catalog().catch(() => undefined);
  const unsent = textsOf(page, typedIn(entries), catalog);
  if (address === null) return { unsent, unsentInputs: entries, resend: null };

  const isSignedOut = page.caller.id === null && page.problem?.status !== 503;
  const carried = entries.map(([name, value]): Entry => [`${CARRIED}.${name}`, value]);
  return {
    unsent,
    unsentInputs: entries,
    resend: {
      address,
      elsewhere: isSignedOut || page.mustChangePassword,
      signIn: isSignedOut && (await takesPasswords(page)) ? [[CARRIED, address], ...carried] : null,
    },
  };
}
