import { ok, startTracker } from "../tracker/tracker.ts";
import { startBrowsing } from "./browsing.ts";

export const withAndWithoutScripts = [
  ["with scripts", true],
  ["without scripts", false],
];

/** A tracker in which the developer works on bugs' pages, and the manager changes the same bugs through the API. */
export async function startBugForms() {
  const tracker = await startTracker();
  const { site, developer, manager, file } = tracker;
  const visit = await startBrowsing(site);
  const pages = new Map();

  /** Files a bug and opens it. Unless the page is `live`, it does not hear of others' changes. */
  async function open(javaScriptEnabled, given = {}, { live = false, person = developer } = {}) {
    const key = `${javaScriptEnabled} ${live} ${person.login}`;
    if (!pages.has(key)) {
      const page = await visit(person, { javaScriptEnabled });
      page.setDefaultTimeout(15_000);
      page.on("dialog", (dialog) => dialog.accept());
      if (!live) await page.route("**/stamp?*", (route) => route.abort());
      pages.set(key, page);
    }
    const page = pages.get(key);
    const bug = given.key ? given : await file(person, given);
    await page.goto(`${site.url}/bugs/${bug.key}`);
    return {
      page,
      bug,
      read: () => ok(manager.get(`/bugs/${bug.id}`)),
      meanwhile: (edit) => ok(manager.patch(`/bugs/${bug.id}`, edit)),
      /** Opens the editor of a field, wherever it is. */
      async edit(name) {
        const row = page.locator(`[data-field="${name}"]`);
        if (!(await row.isVisible())) await page.getByText("More fields").click();
        if ((await row.locator("details[open]").count()) === 0) await row.locator("summary").click();
      },
    };
  }
  return { ...tracker, open };
}
