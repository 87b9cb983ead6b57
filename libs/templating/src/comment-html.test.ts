import fc from "fast-check";
import { expect, test } from "vitest";
import { commentHtml } from "./comment-html.ts";
import { meteredMarkdown, renderInPieces } from "./metered-markdown.ts";
import { renderBudget } from "./render-budget.ts";

const links = {
  bug: (reference) => (reference.startsWith("UTF") ? undefined : `/bugs/${reference}`),
  person: (login) => (login === "sam" ? "/sam" : undefined),
};

test("keys, numbers and mentions become links, but not in code or in another link", () => {
  expect(
    commentHtml("WEB-42, bug 7, UTF-8, @sam. @nobody `WEB-1` [WEB-2](https://example.test)", "markdown", links),
  ).toBe(
    '<p><a href="/bugs/WEB-42">WEB-42</a>, <a href="/bugs/7">bug 7</a>, UTF-8, <a class="mention" href="/sam">@sam</a>. ' +
      '@nobody <code>WEB-1</code> <a href="https://example.test" rel="nofollow noreferrer ugc">WEB-2</a></p>\n',
  );
});

test("plain text keeps its line breaks, stars and tags as text", () => {
  expect(commentHtml("<b>*a*</b>\n  bug 3 https://example.test/?a=1&b", "plain", links)).toBe(
    '<div class="plain">&lt;b&gt;*a*&lt;/b&gt;\n  <a href="/bugs/3">bug 3</a> ' +
      '<a rel="nofollow noreferrer ugc" href="https://example.test/?a=1&amp;b">https://example.test/?a=1&amp;b</a></div>',
  );
});

test("no text becomes a script, an image, a style or an event handler", () => {
  const pieces = [
    "<script>",
    "<img src=x onerror=1>",
    "[a](",
    "![a](",
    "javascript:1",
    "data:text/html,x",
    "https://a.test/",
    '"',
    " onclick=",
    ")",
    "\n",
    "```",
    "|a|\n|:-|\n|b|",
    "<",
    ">",
    "@sam",
    "WEB-1",
  ];
  const known =
    /<\/?(p|br|pre|code|div|table|thead|tbody|tr|th|td|blockquote|h[12]|a)( (class|rel|tabindex|title)="[^"<>]*"| href="(?!javascript:|data:)[^"<>]*")*>/g;
  fc.assert(
    fc.property(
      fc.array(fc.constantFrom(...pieces), { maxLength: 12 }),
      fc.constantFrom("plain", "markdown"),
      (parts, format) => {
        expect(commentHtml(parts.join(""), format, links).replace(known, "")).not.toMatch(/[<>]/);
      },
    ),
    { seed: 42, numRuns: 3_000 },
  );
});

const plainly = (text) => `<div class="plain">${text.trimEnd().replaceAll(">", "&gt;")}</div>`;
const wideTable = `${"|a".repeat(250)}|\n${"|-".repeat(250)}|\n${"a\n".repeat(260)}\n`;
const longAddress = `[a]: https://example.test/${"x".repeat(60_000)}\n\n`;

test.each([
  ["wide tables with short rows", wideTable.repeat(20)],
  ["a long address that many links use", longAddress + "[a] ".repeat(10_000)],
  ["a long address that many images use", longAddress + "![a] ".repeat(10_000)],
  ["a long title that many links use", `[a]: /b '${"x".repeat(60_000)}'\n\n${"[a] ".repeat(10_000)}`],
  ["quotations nested too deeply to be drawn", `${">".repeat(150)} the words within`],
  ["lists nested too deeply to be drawn", `${"- ".repeat(60)}the words within`],
  ["lines that continue many quotations", `${">".repeat(90)}a\n${"a\n".repeat(90_000)}`],
  ["more than can be stored", "a ".repeat(250_000)],
  ["brackets that never close", "![".repeat(90_000)],
])("%s: the text is shown as it was typed", (_name, text) => {
  expect(commentHtml(text, "markdown", links) === plainly(text)).toBe(true);
});

test("rendering stops when the budget is spent, and does not go on to the end", () => {
  let lookedUp = 0;
  const counting = { ...links, bug: () => void lookedUp++ };
  commentHtml(`${wideTable.repeat(20)}WEB-1`, "markdown", counting);
  expect(lookedUp).toBe(0);
});

const report =
  "## Steps\n\n1. Open **the page** at https://example.test/a\n2. Press `Save`, as in WEB-1\n\nIt fails at once, and says nothing about why.\n\n";
const table = (rows) =>
  `|a|b|c|d|e|\n|-|-|-|-|-|\n${"| WEB-12 | some text | 12.5 | yes | more words |\n".repeat(rows)}`;

test("ordinary texts of any length are rendered", () => {
  expect(commentHtml(report.repeat(1_500), "markdown", links).match(/<h2>/g)).toHaveLength(1_500);
  expect(commentHtml(table(3_000), "markdown", links).match(/<tr>/g)).toHaveLength(3_001);
  expect(commentHtml(`|a|b|c|\n|-|-|-|\n${"|1|2|3|\n".repeat(2_000)}`, "markdown", links)).toContain("<table>");
  expect(commentHtml(`${">".repeat(50)} deep`, "markdown", links)).toContain("<p>deep</p>");
  expect(commentHtml(report.repeat(1_500), "plain", links).match(/<a /g)).toHaveLength(3_000);
});

test("the costly texts of a page share a budget, and leave the ordinary ones theirs", () => {
  const budget = renderBudget();
  const dense = `|a|b|c|\n|-|-|-|\n${"|1|2|3|\n".repeat(400)}`;
  const isTable = Array.from({ length: 200 }, () => commentHtml(dense, "markdown", links, budget).includes("<table>"));
  expect(isTable.slice(0, 20)).not.toContain(false);
  expect(isTable.slice(50)).not.toContain(true);
  expect(commentHtml(report.repeat(100), "markdown", links, budget)).toContain("<h2>");
});

test("a text that is rendered in pieces comes out as it does in one", () => {
  const markdown = meteredMarkdown();
  const lines = [
    "- a",
    "  - b",
    "",
    "> q",
    "1. [r] x",
    "[r]: /to",
    "|a|b|",
    "|-|-|",
    "```",
    "# h\r",
    "\0",
    "a".repeat(9_000),
  ];
  let mostPieces = 0;
  fc.assert(
    fc.property(fc.array(fc.constantFrom(...lines), { maxLength: 60, size: "max" }), (parts) => {
      const pieces = [...renderInPieces(markdown, parts.join("\n"), {})];
      mostPieces = Math.max(mostPieces, pieces.length);
      expect(pieces.join("") === markdown.render(parts.join("\n"))).toBe(true);
    }),
    { seed: 3, numRuns: 1_000 },
  );
  expect(mostPieces).toBeGreaterThan(3);
});
