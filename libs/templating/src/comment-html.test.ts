import fc from "fast-check";
import { expect, test } from "vitest";
import { commentHtml } from "./comment-html.ts";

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
