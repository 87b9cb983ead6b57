// Finds the forms of a site's pages, fills them in and reads them back, without knowing any of them.
import { Page } from "../../services/gateway/src/pages/page.ts";
import { furnishSite } from "../tracker/furnished-site.ts";
import { pageAddresses } from "../tracker/routes.ts";
import { ok } from "../tracker/tracker.ts";

/** Nobody looks at these pages, and painting them would take most of the time. */
export const viewport = { width: 1280, height: 120 };

/** A site that shows every form, and the addresses of its pages for an administrator and for a visitor. */
export async function furnishForms() {
  const furnished = await furnishSite({ env: { LACEWING_SELF_REGISTRATION: "true" } });
  const { site, admin, values, invitation } = furnished;
  await ok(admin.post("/saved-reports", { name: "Weekly", report: { kind: "counts" } }));
  await ok(admin.post("/watches", { person: "sam" }));
  await ok(site.api().post("/registrations", { email: "kim@example.test" }));
  const { text } = await site.mail.waitFor((mail) => mail.text.includes("/registration?"));
  const more = ["/bugs/new?product=WEB", "/bugs/new?product=WEB&format=guided", "/bugs/bulk?bug=WEB-1"];
  return {
    ...furnished,
    ofPerson: [...pageAddresses(values), ...more],
    ofVisitor: ["/login", "/register", "/forgot-password", invitation, /\/registration\S+/.exec(text)[0]],
  };
}

/** Runs in the page, and leaves its tools there. Playwright can do that also where the page's scripts are off. */
function installTools() {
  const isEditable = (input) =>
    input.matches("input:not([type=hidden]), select, textarea") && input.name && !input.disabled && !input.readOnly;
  const isTick = ({ type }) => type === "checkbox" || type === "radio";
  const forms = () => [...document.forms].filter((form) => form.getAttribute("method") === "post");
  const inputsOf = (form) => [...form.elements].filter(isEditable);
  const buttonsOf = (form) => [...form.elements].filter((each) => each.type === "submit" && !each.disabled);
  const pathOf = (address) => new URL(address, location.href).pathname;
  const nameOf = (form) =>
    `${pathOf(form.getAttribute("action") ?? "")} ${form.querySelector("[name=form]")?.value ?? ""}`;

  const samples = {
    email: (n) => `typed${n}@example.test`,
    url: (n) => `https://typed${n}.example.test/`,
    number: (n) => `${n + 1}`,
    date: () => "2031-02-03",
    "datetime-local": () => "2031-02-03T04:05",
    password: (n) => `secret typed ${n}`,
    textarea: (n) => `Typed ${n} </textarea> & "more"\nits second line`,
  };

  function change(input, n) {
    if (isTick(input)) input.checked = input.type === "radio" || !input.checked;
    else if (input.options) input.value = ([...input.options].findLast((each) => !each.selected) ?? input).value;
    else if (input.type !== "file") input.value = samples[input.type]?.(n) ?? `typed${n}<&">`;
    for (const type of ["input", "change"]) input.dispatchEvent(new Event(type, { bubbles: true }));
  }

  window.walk = {
    list: () =>
      forms().map((form) => ({
        name: nameOf(form),
        hasId: form.elements.namedItem("formId") !== null,
        inputs: inputsOf(form).map(({ name, type }) => ({ name, type })),
        buttons: buttonsOf(form).map((button) => ({
          name: button.name,
          value: button.value,
          path: pathOf(button.getAttribute("formaction") ?? form.getAttribute("action") ?? ""),
        })),
      })),
    /** Changes each input, or those at these places. */
    fill(place, { only, except = [] } = {}) {
      for (const [n, input] of inputsOf(forms()[place]).entries())
        if ((only?.includes(n) ?? true) && !except.includes(input.name)) change(input, n);
    },
    /** What its inputs would send, by name. */
    read(place) {
      const held = {};
      for (const input of inputsOf(forms()[place]).filter(({ type }) => type !== "password" && type !== "file")) {
        held[input.name] ??= [];
        if (!isTick(input) || input.checked) held[input.name].push(input.value);
      }
      return held;
    },
    /** Those that a browser would fill with their earlier content after Back. */
    restorable: (place) =>
      inputsOf(forms()[place])
        .filter((input) => (input.getAttribute("autocomplete") ?? forms()[place].autocomplete) !== "off")
        .map(({ name }) => name),
    press(place, button) {
      const form = forms()[place];
      form.noValidate = true;
      form.requestSubmit(buttonsOf(form)[button]);
    },
  };
}

/** Calls one of the tools above in the page. */
export function inPage(page, tool, ...given) {
  return page.evaluate(`(${installTools})(), window.walk.${tool}(...${JSON.stringify(given)})`);
}

export async function pressButton(page, place, button = 0) {
  await Promise.all([page.waitForEvent("load"), inPage(page, "press", place, button)]);
}

/** Says yes, if the page asks whether to make a change. */
export async function answerQuestion(page) {
  const yes = page.locator("form#question button").first();
  if ((await yes.count()) === 0) return;
  for (const password of await page.locator("form#question [type=password]").all()) await password.fill("secret typed");
  await Promise.all([page.waitForEvent("load"), yes.click()]);
}

export const placeOf = async (page, name) => (await inPage(page, "list")).findIndex((form) => form.name === name);

/** Each kind of form once: of those with the same inputs and buttons on one page, the first. */
export async function findForms(page, site, addresses) {
  const found = new Map();
  for (const address of addresses) {
    const answer = await page.request.get(site.url + address, { maxRedirects: 0 });
    if (!answer.ok() || !answer.headers()["content-type"].includes("html")) continue;
    await page.goto(site.url + address);
    for (const [place, form] of (await inPage(page, "list")).entries()) {
      const path = form.name.split(" ")[0].replace(/[0-9a-f]{24}|\b(WEB|APP)\b/g, "");
      const kind = JSON.stringify([path, form.inputs, form.buttons.map(({ name }) => name)]);
      if (!found.has(kind)) found.set(kind, { ...form, address, place });
    }
  }
  return [...found.values()];
}

/** Holding a file, a preview and asking what a change would do are part of showing a form. */
const READING = /^(get|list|describe|find|read|check|explain|preview|holdFile|discardHeldFile)/;

export const isChange = (op) => op.http?.method !== "GET" && !READING.test(op.name);

/** Has the gateway's pages meet `problemFor(op)`, if there is one, in place of a service's answer. */
export function interceptCalls(vi, problemFor) {
  for (const method of ["call", "upload"]) {
    const real = Page.prototype[method];
    vi.spyOn(Object.getPrototypeOf(Page.prototype), method).mockImplementation(function (op, ...rest) {
      const problem = this instanceof Page && this.request.method === "POST" && problemFor(op);
      return problem ? Promise.reject(problem) : real.call(this, op, ...rest);
    });
  }
}
