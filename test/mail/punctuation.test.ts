import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";

const read = (file) => readFileSync(file, "utf8");

test("mail templates leave to the messages all punctuation that depends on the language", () => {
  const folder = "templates/en/default/notifications";
  const files = readdirSync(folder, { recursive: true }).filter((file) => /\.(txt|html)$/.test(file));
  const ownText = (file) =>
    read(`${folder}/${file}`)
      .replace(/<tag [^>]*>/g, "")
      .replace(/<[^>]*>/g, "");
  expect(files.length).toBeGreaterThan(10);
  expect(files.filter((file) => /[:;!?"“”]/.test(ownText(file)))).toEqual([]);
});

test("French mail has a space before a colon and its like", () => {
  const messages = Object.entries(JSON.parse(read("templates/fr/default/messages.json")));
  expect(messages.filter(([key, text]) => key.startsWith("mail.") && /(?<!\s)[:;!?]/.test(text))).toEqual([]);
});
