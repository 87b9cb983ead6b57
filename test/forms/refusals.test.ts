// Every form of every page is filled in and sent, with and without scripts, and is refused in each way that it can be.
import { conflict, invalid, notFound, refused, unavailable } from "@lacewing/contracts";
import { beforeAll, describe, expect, test, vi } from "vitest";
import { allPages } from "../../services/gateway/src/pages/all-pages.ts";
import { startBrowsing } from "../browser/browsing.ts";
import {
  answerQuestion,
  findForms,
  furnishForms,
  inPage,
  interceptCalls,
  isChange,
  placeOf,
  pressButton,
  viewport,
} from "./form-walk.ts";

const NOT_WALKED = {
  "take no input, and need a failure to be shown": ["/admin/events/:service/:id/retry", "/admin/mail/:id/retry"],
  "are sent by scripts or by another server": ["/preview", "/similar-bugs", "/logout/:provider"],
  "need a site in another state": ["/setup", "/admin/sign-in/untie"],
  "take nothing but a password, or nothing": ["/new-password", "/recovery", "/unsubscribe"],
  "are a site's own": ["/extensions/:extension{/*path}"],
};

const CHOOSING_PRODUCT = "main form:has(button[name=toProduct])";
const FILE = { name: "chosen-file.csv", mimeType: "text/csv", buffer: Buffer.from("ID,Summary\n1,One\n") };

let site, admin, visit, forms;
let problemFor = () => undefined;

beforeAll(async () => {
  const furnished = await furnishForms();
  ({ site, admin } = furnished);
  visit = await startBrowsing(site);
  forms = [
    ...(await findForms(await visit(admin), site, furnished.ofPerson)).map((form) => ({ ...form, signedIn: true })),
    ...(await findForms(await visit(null), site, furnished.ofVisitor)),
  ];
  interceptCalls(vi, (op) => problemFor(op));
}, 300_000);

const refusing = (problem) => (op) => isChange(op) && problem;
const byRule = refusing(refused("administratorsOnly"));

/** `comesBack` is whether the form itself has to be shown again. Else the error page may keep what it held. */
const refusals = {
  "bad input": { comesBack: true, problemFor: refusing(invalid("required", { field: "name" })) },
  "a conflict": { comesBack: true, problemFor: refusing(conflict("editedMeanwhile")) },
  "a form that is out of date": {
    comesBack: true,
    before: (page) =>
      page.evaluate(() => {
        for (const token of document.querySelectorAll("[name=csrf]")) token.value = "out.dated";
      }),
  },
  "a page that has gone": { problemFor: () => notFound("noSuchPage") },
  "services that are down": { problemFor: () => unavailable("serviceUnavailable", { service: "bugs" }) },
  "a session that has ended": { needsSession: true, before: (page) => page.context().clearCookies() },
};

const squeezed = (values = []) =>
  values
    .join(" ")
    .replace(/[\s,]+/g, " ")
    .trim();

const boxOf = async (page) => ((await page.locator("#unsent").count()) > 0 ? page.inputValue("#unsent") : "");

/** Of a form that is shown again. */
async function lostFromInputs(page, place, typed, { mayAdd }) {
  const held = await inPage(page, "read", place);
  // A button such as "Add me to CC" is remembered as one more item.
  const isKept = (was, now) => (mayAdd ? now.includes(was) : now === was);
  const lost = Object.keys(typed).filter((name) => !isKept(squeezed(typed[name]), squeezed(held[name])));
  const box = await boxOf(page);
  return box ? [...lost, `a needless box: ${box}`] : lost;
}

/** Of a page that sends the form on in hidden inputs. */
async function lostFromCarried(page, selector, typed) {
  const carried = await page.evaluate((found) => [...new FormData(document.querySelector(found))], selector);
  const carriedAs = (wanted) => carried.filter(([name]) => name === wanted).map(([, value]) => value);
  return Object.keys(typed).filter((name) => squeezed(carriedAs(name)) !== squeezed(typed[name]));
}

/** The names of the inputs whose content the page no longer has. */
async function lostInputs(page, form, typed, refusal) {
  if (await page.locator(CHOOSING_PRODUCT).count()) return lostFromCarried(page, CHOOSING_PRODUCT, typed);
  const place = await placeOf(page, form.name);
  if (place >= 0 && (await page.locator("#resend").count()) === 0) return lostFromInputs(page, place, typed, refusal);
  if (refusal.comesBack) return ["the whole form"];

  const box = await boxOf(page);
  const texts = Object.keys(typed).filter((name) => /typed/i.test(typed[name].join()));
  const notShown = texts.filter((name) => !typed[name].every((value) => box.includes(value)));
  // A form with a password cannot be sent again without it.
  if (form.inputs.some(({ type }) => type === "password")) return notShown;
  return [...notShown, ...(await lostFromCarried(page, "#resend", typed))];
}

const hasFile = ({ inputs }) => inputs.some(({ type }) => type === "file");

/** Opens a form and changes every input. Gives what they hold. */
async function fillIn(page, form) {
  await page.goto(site.url + form.address);
  // Another product has other inputs, which the tests of moving a bug are about.
  await inPage(page, "fill", form.place, { except: form.address.startsWith("/bugs/WEB") ? ["product"] : [] });
  return inPage(page, "read", form.place);
}

/** Sends the form that is on the page, filled in or carried, and says what is wrong with the answer. */
async function faultsOf(page, form, typed, refusal, button = 0) {
  const fileInput = page.locator("main [type=file]");
  if (hasFile(form) && (await fileInput.count()) > 0) await fileInput.setInputFiles(FILE);
  const place = await placeOf(page, form.name);
  await refusal.before?.(page);
  problemFor = refusal.problemFor ?? byRule;
  await pressButton(page, place, button);
  await answerQuestion(page);
  problemFor = () => undefined;

  const html = await page.content();
  const faults = await lostInputs(page, form, typed, refusal);
  if (hasFile(form) && !html.includes(FILE.name)) faults.push("its file is not named");
  if (html.includes("secret typed")) faults.push("a password is in the page");
  if (button === 0 && !html.includes('role="alert"')) faults.push("no reason is given");
  return faults;
}

test("every route that takes a form has one in the sweep, and each form has an id", () => {
  const paths = forms.flatMap(({ buttons }) => buttons.map(({ path }) => path));
  const isReached = (route) => paths.some((path) => new RegExp(`^${route.replace(/:\w+/g, "[^/]+")}$`).test(path));
  const routes = allPages.filter(({ method }) => method === "post").map(({ path }) => path);
  expect(routes.filter((route) => route.includes("{") || !isReached(route)).sort()).toEqual(
    Object.values(NOT_WALKED).flat().sort(),
  );
  expect(forms.filter(({ hasId }) => !hasId)).toEqual([]);
});

describe.each([true, false])("with scripts: %s", (javaScriptEnabled) => {
  let ofPerson, ofVisitor, cookies;

  beforeAll(async () => {
    ofPerson = await visit(admin, { javaScriptEnabled, viewport });
    ofVisitor = await visit(null, { javaScriptEnabled, viewport });
    cookies = await ofPerson.context().cookies();
    ofPerson.on("dialog", (dialog) => dialog.accept());
  });

  /** Each refusal meets the form as the one before has given it back, so it has to outlast them all. */
  async function check(form, kinds, button) {
    await ofPerson.context().addCookies(cookies);
    const page = form.signedIn ? ofPerson : ofVisitor;
    let typed;
    for (const [kind, refusal] of kinds) {
      const canGoOn = typed && (await placeOf(page, form.name)) >= 0 && !(await page.locator(CHOOSING_PRODUCT).count());
      if (!canGoOn) typed = await fillIn(page, form);
      const faults = await faultsOf(page, form, typed, refusal, button).catch(({ message }) => [message]);
      expect.soft(faults, `${form.name} on ${form.address}, after ${kind}`).toEqual([]);
    }
    await page.evaluate(() => localStorage.clear());
  }

  test("no form loses anything to any kind of refusal", { timeout: 900_000 }, async () => {
    const walked = forms.filter(({ inputs }) => inputs.length > 0);
    expect(walked.length).toBeGreaterThan(35);
    for (const form of walked) {
      const kinds = Object.entries(refusals).filter(([, { needsSession }]) => form.signedIn || !needsSession);
      await check(form, kinds);
    }
  });

  test("nor to a refusal of any other of its buttons", { timeout: 600_000 }, async () => {
    let pressed = 0;
    for (const form of forms.filter(({ inputs }) => inputs.length > 0)) {
      const kinds = form.buttons.map(({ name, value, path }) => `${path} ${name} ${name === "action" ? value : ""}`);
      for (const [button, kind] of kinds.entries()) {
        // Scripts show a template's preview without leaving the page.
        if (button === 0 || kinds.indexOf(kind) !== button || kind.includes("/preview ")) continue;
        await check(form, [[`the button ${kind}`, { comesBack: true, mayAdd: true }]], button);
        pressed++;
      }
    }
    expect(pressed).toBeGreaterThan(15);
  });
});
