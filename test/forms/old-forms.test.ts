// Every form that edits something is opened twice. One input is changed and saved in the newer one, and then the older
// one is saved as it was drawn. That must undo nothing.
import { beforeAll, expect, test } from "vitest";
import { startBrowsing } from "../browser/browsing.ts";
import { answerQuestion, findForms, furnishForms, inPage, placeOf, pressButton, viewport } from "./form-walk.ts";

/** Changing these would move the page, or lock the walker out of it. */
const LEFT_ALONE = ["key", "product", "language"];

/** The walk has to get as far as the check on these at least. */
const EDIT_FORMS = [
  "/admin/fields/my_multiChoice",
  "/admin/groups/ID",
  "/admin/import/ID",
  "/admin/integrations/ID",
  "/admin/mail/incoming",
  "/admin/mail/templates/APP",
  "/admin/people/ID",
  "/admin/preferences",
  "/admin/products/WEB",
  "/admin/rules/reporter-planning",
  "/admin/sign-in",
  "/admin/values/ID",
  "/admin/workflow",
  "/attachments/1",
  "/bugs/WEB-1",
  "/bugs/WEB-1/comments/ID",
  "/reports/saved",
  "/searches/ID",
  "/settings",
  "/settings/mail",
];

let site, forms, older, newer;

beforeAll(async () => {
  const furnished = await furnishForms();
  site = furnished.site;
  const visit = await startBrowsing(site);
  [older, newer] = [await visit(furnished.admin, { viewport }), await visit(furnished.admin, { viewport })];
  forms = await findForms(older, site, furnished.ofPerson);
}, 300_000);

/** Of each type of input, the first and the last. */
function placesToChange({ inputs }) {
  const types = inputs.map(({ name, type }) => (LEFT_ALONE.includes(name) ? "none" : type));
  const usable = ["text", "textarea", "email", "url", "select-one", "checkbox"].filter((type) => types.includes(type));
  return [...new Set(usable.flatMap((type) => [types.indexOf(type), types.lastIndexOf(type)]))];
}

async function save(page, place) {
  await pressButton(page, place);
  await answerQuestion(page);
}

/** Undefined once the page no longer has the form. */
async function open(page, form) {
  await page.goto(site.url + form.address);
  const place = await placeOf(page, form.name);
  return place < 0 ? undefined : { place, held: await inPage(page, "read", place) };
}

/** Whether the form stores that input, so that it could be checked. */
async function check(form, input) {
  const before = await open(older, form);
  if (!before) return false;
  await open(newer, form);
  await inPage(newer, "fill", before.place, { only: [input] });
  const typed = await inPage(newer, "read", before.place);
  const name = Object.keys(typed).find((each) => typed[each].join() !== before.held[each]?.join());
  if (!name) return false;
  await save(newer, before.place);
  const saved = await open(newer, form);
  if (saved?.held[name]?.join() !== typed[name].join()) return false;

  const where = `${name} in ${form.name}`;
  // Back is meant to keep the tick that restricts a bug, along with the text that it is for.
  const restricts = form.name === "/bugs/WEB-1 " && ["private", "groups"].includes(name);
  if (!restricts)
    expect.soft(await inPage(older, "restorable", before.place), `${where}, after Back`).not.toContain(name);
  await save(older, before.place);
  expect.soft((await open(newer, form))?.held, where).toEqual(saved.held);
  return true;
}

test("saving an old form undoes nothing that was saved meanwhile", { timeout: 900_000 }, async () => {
  const checked = new Set();
  // A form that makes something has nothing to undo, and what it made would get in the way of the others.
  for (const form of forms.filter(({ name }) => !/\/(new|bulk|save|keys|watching|import) /.test(name))) {
    for (const input of placesToChange(form)) if (await check(form, input)) checked.add(form.name.split(" ")[0]);
  }
  expect([...checked].map((path) => path.replace(/[0-9a-f]{24}/, "ID"))).toEqual(expect.arrayContaining(EDIT_FORMS));
});
