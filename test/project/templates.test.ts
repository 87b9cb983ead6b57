import { builtInFields } from "@lacewing/contracts";
import { createTemplates } from "@lacewing/templating";
import { IntlMessageFormat } from "intl-messageformat";
import { expect, test } from "vitest";
import { temporaryFolder } from "../harness/index.ts";
import { filesIn, sources, templates } from "./sources.ts";

const words = createTemplates({ home: temporaryFolder(), languages: ["en"] }, expect.unreachable).wordsFor();
const messages = JSON.parse(filesIn(["templates/en/default"], "messages.json")[0].text);
const found = (files, pattern) =>
  files.flatMap(({ path, text }) => Array.from(text.matchAll(pattern), ([whole, part = whole]) => ({ path, part })));

test("every template opens with the variables that it receives", () => {
  expect(templates.length).toBeGreaterThan(50);
  expect(templates.filter(({ text }) => !text.startsWith("<%# INTERFACE\n")).map(({ path }) => path)).toEqual([]);
});

test("nothing is put out unescaped but other templates and rendered comments", () => {
  const raw = found(templates, /<%-\s*(.{0,30})/g);
  expect(
    raw.filter(({ part }) => !/^(include\(|hook\("[\w-]+"\) %>|comment\.html %>|previewHtml %>)/.test(part)),
  ).toEqual([]);
});

test("no template has an inline script, style or handler, or an address that passes by the base URL", () => {
  expect(found(templates, /<script(?![^>]*\ssrc=)|<style|\sstyle=|\son[a-z]+="|\s(?:href|src|action)="\//g)).toEqual(
    [],
  );
});

test("no template has words of its own", () => {
  const pages = templates.filter(({ path }) => path.endsWith(".html.ejs"));
  const visible = pages.map(({ path, text }) => ({
    path,
    text: text
      .replace(/const attributes = \(\) => \{.*?\n<% \};/s, "")
      .replace(/<%.*?%>/gs, "")
      .replace(/<(code|kbd)\b.*?<\/\1>/gs, "")
      .replace(/<[^>]*\s(?:aria-label|placeholder|title|alt)="([^"]+)"[^>]*>/g, " $1 ")
      .replace(/<[^>]*>/g, ""),
  }));
  expect(found(visible, /\p{L}{2,}/gu)).toEqual([]);
});

test("every message, error and field label that is asked for exists", () => {
  const problems =
    /\b(?:invalid|refused|notFound|conflict|unauthenticated|tooLarge|throttled|unavailable|wrong)\(\s*"([\w.]+)"/g;
  const keys = [
    ...found([...templates, ...sources], /\bt\(\s*"([\w.]+)"/g).map(({ part }) => part),
    ...found(sources, problems).map(({ part }) => `error.${part}`),
    ...found(sources, /\b(?:note\("\w+", |new Unreadable\()"(\w+)"/g).map(({ part }) => `import.${part}`),
    ...builtInFields.map(({ name }) => `field.${name}`),
  ];
  expect(keys.length).toBeGreaterThan(500);
  expect([...new Set(keys)].filter((key) => !words.has(key))).toEqual([]);
});

test("every message is well-formed, and names bugs, products and the site by the site's terms", () => {
  const literals = (elements) =>
    elements.flatMap((each) =>
      each.type === 0 ? each.value : Object.values(each.options ?? {}).flatMap(({ value }) => literals(value)),
    );
  const fixed = Object.entries(messages).filter(([, message]) => {
    const text = literals(new IntlMessageFormat(message, "en", undefined, { ignoreTag: true }).getAst()).join(" ");
    return /\b([Bb]ugs?|[Pp]roducts?|Lacewing)\b(?![:_])/.test(text);
  });
  expect(fixed).toEqual([]);
});
