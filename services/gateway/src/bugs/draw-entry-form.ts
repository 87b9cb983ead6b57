import type { Catalog } from "@lacewing/contracts";
import type { ViewData } from "@lacewing/templating";
import type { Page } from "../pages/page.ts";
import { refill, untouchedValues } from "../pages/refill.ts";
import { missingFrom } from "../pages/unsent.ts";
import { answersIn, entryFormNamed, isAnswer, labelOfAnswer, typedInto } from "./entry-forms.ts";

const PATH = "/bugs/new";

/** The inputs of an entry form as it is before anyone has typed into it. */
async function blankInputsOf(page: Page, format: string, data: ViewData): Promise<Map<string, string[]>> {
  const blank = { ...data, format, typed: {}, sent: null, problem: null, description: "", carriedOver: [] };
  return untouchedValues(await page.renderPart(entryFormNamed(page, format).template, blank), PATH);
}

/**
 * Draws the entry form `format` with every answer that was sent. An answer to another form, for which this one has no
 * input, gets one of its own.
 */
export async function drawEntryFormAgain(page: Page, catalog: Catalog, format: string, data: ViewData): Promise<void> {
  const { form } = page;
  const inputs = await blankInputsOf(page, format, data);
  const isSwitch = format !== form.text("format");
  const sentInputs = isSwitch ? await blankInputsOf(page, form.text("format"), data) : inputs;
  const isCarriedOver = (name: string, text: string): boolean =>
    !inputs.has(name) && text.trim() !== "" && text !== sentInputs.get(name)?.join(", ");
  const carriedOver = answersIn(form, catalog)
    .filter(([name, text]) => isCarriedOver(name, text))
    .map(([name, text]) => ({ name, label: labelOfAnswer(page, name), text }));

  // A box that the other form did not have was not unticked by anyone.
  for (const [name, values] of isSwitch ? inputs : []) {
    if (!isAnswer(name, catalog) || sentInputs.has(name) || form.has(name)) continue;
    for (const value of values) form.entries.push([name, value]);
  }
  const { template } = entryFormNamed(page, format);
  // Fields that we draw are filled already, and each has a `was` beside it.
  const isByHand = (name: string): boolean =>
    inputs.has(name) &&
    !inputs.has(`was.${name}`) &&
    name !== "product" &&
    (isAnswer(name, catalog) || name.startsWith("fields.") || catalog.field(name) !== undefined);
  async function draw(notShown?: string[]): Promise<string> {
    const html = await page.renderPart(template, { ...data, typed: typedInto(form), carriedOver, notShown });
    return refill(html, PATH, form, isByHand);
  }
  const html = await draw();
  const notShown = page.problem ? await missingFrom(page, html) : [];
  page.sendHtml(notShown.length > 0 ? await draw(notShown) : html);
}
