import fc from "fast-check";
import { expect, test } from "vitest";
import { commentHtml, mentionedLogins } from "./comment-html.ts";

const isPerson = (login) => /^(sam|pat|p\d+)$/i.test(login);
const links = { bug: (reference) => `/bugs/${reference}`, person: (login) => (isPerson(login) ? "/p" : undefined) };

function shownIn(text, format) {
  const shown = commentHtml(text, format, links).matchAll(/class="mention" href="\/p">@([^<]*)/g);
  return [...new Set(Array.from(shown, ([, login]) => login.toLowerCase()))];
}

test.each([
  ["@sam, @Sam and @nobody", ["sam"], ["sam"]],
  ["_@sam_", ["sam"], []],
  ["_thanks @pat_", ["pat"], []],
  ["&#64;sam", ["sam"], []],
  ["> @sam said\n\n@pat", ["pat"], ["pat"]],
  ["> said\n> @sam\n@pat, is it so?", ["pat"], ["pat"]],
  ["> https://example.test/ @sam\nhttps://example.test/ @pat", ["pat"], ["pat"]],
  ["> # @sam\n> - @pat", [], []],
  ["- > @sam", [], ["sam"]],
  ["~~~\n@pat\n~~~", [], ["pat"]],
  ['    import x from "@sam/lib"', [], ["sam"]],
  ["``a ` @sam``", [], ["sam"]],
  ["https://example.test/?u=@sam", [], []],
  ["[@sam](https://example.test/)", [], ["sam"]],
])("%j mentions %j in Markdown and %j in plain text", (text, markdown, plain) => {
  for (const [format, expected] of Object.entries({ markdown, plain })) {
    expect(mentionedLogins(text, format, isPerson)).toEqual(expected);
    expect(shownIn(text, format)).toEqual(expected);
  }
});

test("those who are told are those whom the page shows", () => {
  const signs = ["_", "*", "`", "```", "~~~", "> ", "- ", "    ", " ", "\n", "\n\n", "[", "](/a)", "\\", "|"];
  const piece = fc.constantFrom("@sam", "@pat", "&commat;sam", "https://a.test/?u=", "WEB-1", ...signs);
  let mentioning = 0;
  fc.assert(
    fc.property(fc.array(piece, { maxLength: 14 }), fc.constantFrom("plain", "markdown"), (parts, format) => {
      const told = mentionedLogins(parts.join(""), format, isPerson);
      if (told.length > 0) mentioning++;
      expect(told).toEqual(shownIn(parts.join(""), format));
    }),
    { seed: 17, numRuns: 3_000 },
  );
  expect(mentioning).toBeGreaterThan(300);
});

test("the limits are the same for both", () => {
  const crowd = Array.from({ length: 60 }, (_, index) => `@p${index}`).join(" ");
  expect(mentionedLogins(crowd, "markdown", isPerson)).toHaveLength(50);
  expect(shownIn(crowd, "markdown")).toHaveLength(50);
  const costly = `@sam ${"a ".repeat(9_000)}\n\n${"![".repeat(80_000)}`;
  expect(mentionedLogins(costly, "markdown", isPerson)).toEqual([]);
  expect(shownIn(costly, "markdown")).toEqual([]);
});
