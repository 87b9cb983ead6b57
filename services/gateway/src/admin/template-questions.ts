import { type Effect, effectOn, type OutputOf, ops, type templateOperations } from "@lacewing/contracts";
import type { Question } from "../pages/confirm.ts";
import type { Page } from "../pages/page.ts";
import { describeEffects, toDelete, toSave } from "./effects.ts";

export type Template = OutputOf<typeof templateOperations.notifications.getTemplate>;

const isForMail = (page: Page): boolean => page.param("kind") === "notifications";

async function productsPicking(page: Page, { name }: Template): Promise<string[]> {
  const items = isForMail(page) ? (await page.call(ops.listMailTemplates, {})).items : [];
  return items.filter(({ subject, body }) => subject.file === name || body.file === name).map((each) => each.name);
}

/** What follows when no stored template has this one's name any more. */
function nameEffects(page: Page, { name, hidesFile }: Template): Effect[] {
  if (hidesFile) return [{ code: "fileReturns", parameters: { name } }];
  return isForMail(page) ? [] : [{ code: "linksBreak", parameters: { name } }];
}

export async function askToDeleteTemplate(page: Page, template: Template): Promise<Question> {
  const picking = template.hidesFile ? [] : await productsPicking(page, template);
  const effects = [...nameEffects(page, template), ...effectOn("picksFallBack", picking)];
  return { ...toDelete(page, template.name), effects: await describeEffects(page, effects), final: true };
}

async function renamingEffects(page: Page, template: Template, heir: string): Promise<Effect[]> {
  if (template.origin !== "stored") return [{ code: "fileStays", parameters: { name: template.name, heir } }];
  return [...nameEffects(page, template), ...effectOn("picksFollow", await productsPicking(page, template), { heir })];
}

/** `overwrites` says that someone else has saved another text since the form was drawn. */
export async function askToSaveTemplate(
  page: Page,
  template: Template,
  { name, overwrites }: { name: string; overwrites: boolean },
): Promise<Question> {
  const isRenamed = name !== template.name;
  const losesText = overwrites && (template.origin === "stored" || !isRenamed);
  const effects = [
    ...(isRenamed ? await renamingEffects(page, template, name) : []),
    ...(losesText ? [{ code: "templateOverwritten", parameters: { text: template.text } }] : []),
  ];
  return { ...toSave(page, template.name), effects: await describeEffects(page, effects), final: losesText };
}
