import { openBrowser, signIn } from "../harness/index.ts";
import { complaints } from "../harness/leftovers.ts";

/** Opens pages in one browser, each in a context of its own. A script error or a blocked resource fails the test. */
export async function startBrowsing(site) {
  const browser = await openBrowser();
  return async function visit(person, options = {}) {
    const page = await (await browser.newContext({ viewport: { width: 1280, height: 900 }, ...options })).newPage();
    page.on("pageerror", (error) => complaints.push(error.message));
    page.on("console", (message) => /Content Security Policy/.test(message.text()) && complaints.push(message.text()));
    if (person) await signIn(page, site, person);
    return page;
  };
}

const exact = { exact: true };

/** Clicks, and waits for the page that it leads to. */
async function activate(page, locator) {
  await Promise.all([page.waitForEvent("load"), locator.click()]);
}

export const press = (page, name, within = page) =>
  activate(page, within.getByRole("button", { name, ...exact }).last());
export const follow = (page, name, within = page) =>
  activate(page, within.getByRole("link", { name, ...exact }).first());

/** Fills inputs by their labels: text, a select's option, or true and false for a box. */
export async function fill(within, values) {
  for (const [label, value] of Object.entries(values)) {
    const input = within.getByLabel(label, exact).and(within.locator("input, select, textarea")).last();
    if (typeof value === "boolean") await input.setChecked(value);
    else if (await input.evaluate(({ tagName }) => tagName === "SELECT")) await input.selectOption({ label: value });
    else await input.fill(value);
  }
}

export const textOf = async (page, selector = "main") =>
  (await page.locator(selector).first().innerText()).replace(/\s+/g, " ");
