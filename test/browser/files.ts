import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { temporaryFolder } from "../harness/index.ts";
import { ok } from "../tracker/tracker.ts";

export const MODES = [
  ["with scripts", { javaScriptEnabled: true }],
  ["without scripts", { javaScriptEnabled: false }],
];

/** The path of a new file. One that is only in memory would be empty when its page is reloaded. */
export function textFile(name, text = name) {
  const path = join(temporaryFolder(), name);
  writeFileSync(path, text);
  return path;
}

/** Too large for a site that allows 1 MB. */
export const largeFile = (name) => textFile(name, "x".repeat(2 ** 20 + 1));

/** Chooses files as a person does, who first opens the part of the page that has the input. */
export async function choose(page, ...files) {
  if (!(await page.isVisible("#file"))) await page.getByText("Attach a file").click();
  await page.setInputFiles("#file", files);
}

export function paste(page, name, size = 10) {
  return page.evaluate(
    ([name, size]) => {
      const clipboardData = new DataTransfer();
      clipboardData.items.add(new File(["x".repeat(size)], name, { type: "text/plain" }));
      const event = new ClipboardEvent("paste", { clipboardData, bubbles: true, cancelable: true });
      document.activeElement.dispatchEvent(event);
    },
    [name, size],
  );
}

export const attachmentsOf = async (person, { key }) => (await ok(person.get(`/bugs/${key}/attachments`))).items;

export const namesOf = async (person, bug) => (await attachmentsOf(person, bug)).map(({ filename }) => filename);
