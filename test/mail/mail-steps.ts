import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect } from "vitest";
import { ok } from "../tracker/tracker.ts";

/** The body of an answer that must be a success. */
export { ok } from "../tracker/tracker.ts";

export function putTemplate(site, path, content, language = "en") {
  const file = join(site.home, "templates", language, "custom", path);
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, content);
  return file;
}

export const tagLines = (names) => names.map((name) => `${name}=<tag name="${name}"/>\n`).join("");

export const header = (mail, name) => mail.headers.get(name.toLowerCase());

let marks = 0;

/** Waits until the mail of every change so far has been dealt with, by following one more change through the queue. */
async function settle(site, author) {
  const summary = `Mark ${++marks}`;
  await ok(author.post("/bugs", { product: "MARK", summary, cc: ["admin"] }));
  const subjects = async (query) => (await ok(site.admin.get(`/mail?${query}`))).items.map(({ subject }) => subject);
  await expect.poll(() => subjects("state=sent&limit=5")).toContainEqual(expect.stringMatching(`${summary}$`));
  await expect.poll(() => subjects("state=waiting")).toEqual([]);
}

/** Gives `during(change)`: all the mail that the SMTP server receives because of it. */
export async function mailWatcher(site) {
  await ok(site.admin.post("/products", { key: "MARK", name: "Marks" }));
  const marker = await site.person("marker");
  return async (change) => {
    await settle(site, marker);
    const before = site.mail?.all().length;
    await change();
    await settle(site, marker);
    const received = site.mail?.all().slice(before) ?? [];
    return received.filter((mail) => header(mail, "X-Lacewing-Product") !== "MARK");
  };
}

export const loginOf = (mail) => mail.recipients.join().replace("@example.test", "");
export const loginsOf = (mails) => mails.map(loginOf).sort();
export const to = (mails, login) => mails.find((mail) => loginOf(mail) === login);
