import { loadSettings } from "@lacewing/service/boot";
import { expect, test } from "vitest";
import { createTemplates } from "../templates.ts";
import { compileTags } from "./compile-tags.ts";
import { parseTags } from "./parse-tags.ts";

const words = createTemplates(loadSettings({ LACEWING_HOME: import.meta.dirname }), console.error).wordsFor();
const vocabulary = { words, tags: ["module", "value"], lists: { comments: ["commentUser"], files: ["fileName"] } };

function fill(file, text, value = "") {
  const { sections } = compileTags(parseTags(file, text), vocabulary);
  const values = (row) => (name) => ({ module: "Web", value, commentUser: row })[name];
  return sections.map(({ list, fill }) => (list ? fill(values("ann")) + fill(values("bob")) : fill(values()))).join("");
}

function mistakeIn(text) {
  try {
    return fill("notes.txt", text);
  } catch (problem) {
    return words.describe(problem);
  }
}

test("a repeat's own two lines leave nothing behind", () => {
  const text =
    'For <tag name="module"/>\n  <repeat> \n- <tag name="commentUser"/> <tag name="module"/>\n</repeat>\nEnd';
  expect(fill("a.txt", text)).toBe("For Web\n- ann Web\n- bob Web\nEnd");
});

test.each([
  "<tag name='module'/>",
  '< tag  name = " module "  / >',
  "<tag name=“module”/>",
  '<TAG NAME="module">',
  '<tag name="module"></tag>',
  '<tag\n  name="module"/>',
])("%j is a tag", (text) => {
  expect(fill("a.txt", text)).toBe("Web");
});

test("an escape is its character, and neither it nor a value is read again", () => {
  expect(fill("a.txt", "\\u00e9 \\uD83D\\uDE00 \\u003ctag name='module'/> C:\\users")).toBe(
    "é 😀 <tag name='module'/> C:\\users",
  );
  const value = '<tag name="module"/> \\u0041 $& <repeat>';
  expect(fill("a.txt", '<tag name="value"/>', value)).toBe(value);
});

test("an XML template keeps its own <tag> elements", () => {
  expect(fill("a.xml", '<tags><tag><tag name="module"/></tag></tags>')).toBe("<tags><tag>Web</tag></tags>");
});

test("a CSV template still works after a spreadsheet has saved it", () => {
  const saved = 'Who;Where\n<repeat>;\n"<tag name=""commentUser""/>";"<tag name=""module""/>"\n"</repeat>";""\n';
  expect(fill("a.csv", saved)).toBe('Who;Where\n"ann";"Web"\n"bob";"Web"\n');
});

test("a template's declared encoding becomes that of the output", () => {
  expect(fill("a.html", '<meta charset="windows-1252">')).toBe('<meta charset="utf-8">');
  expect(fill("a.xml", "<?xml version='1.0' encoding='UTF-16'?>")).toBe("<?xml version='1.0' encoding='utf-8'?>");
});

test("messages and the site's terms have tags", () => {
  expect(fill("a.txt", '<tag term="Bugs"/>: <tag message="field.product"/>')).toBe("Bugs: Product");
});

test.each([
  ["a.html", `<b a="1">'&`, "&lt;b a=&quot;1&quot;&gt;&#39;&amp;"],
  ["a.XML", "a\u0000\u001b<\n", "a&lt;\n"],
  ["a.md", "# [a](b) *c* _d_ e_f <i> `g` |", "\\# \\[a\\](b) \\*c\\* \\_d\\_ e_f &lt;i&gt; \\`g\\` \\|"],
  ["a.md", "1. one\n- two", "1\\. one<br>- two"],
  ["a.json", 'a"\n\\', 'a\\"\\n\\\\'],
  ["a.other", "<&>", "<&>"],
])("%s escapes %j", (file, value, expected) => {
  expect(fill(file, '<tag name="value"/>', value)).toBe(expected);
});

test.each([
  ["V,x", "plain", "plain,x"],
  ["V,x", 'a,"b"\nc', '"a,""b""\nc",x'],
  ['"V","x"', 'a,"b"', '"a,""b""","x"'],
  ['x, "say ""V"""', "a", 'x,"say ""a"""'],
  ["x,V - V\n", "a,b", 'x,"a,b - a,b"\n'],
  ["x;y;V, too", "a;b", 'x;y;"a;b, too"'],
  ["V,x", "=1+1", "'=1+1,x"],
  ['x,"V"', " @SUM(A1)", `x,"' @SUM(A1)"`],
  ["V,V", "-2.5", "-2.5,-2.5"],
  ["V", "-2+3", "'-2+3"],
])("the CSV row %j with %j", (row, value, expected) => {
  expect(fill("a.csv", row.replaceAll("V", '<tag name="value"/>'), value)).toBe(expected);
});

test.each([
  ['\n\n<tag name="modul"/>', "notes.txt, line 3: there is no tag “modul”. Did you mean “module”?"],
  ['<tag name="constructor"/>', "line 1: there is no tag “constructor”."],
  [
    '<repeat>\n\n<tag name="CommentUser"/>\n</repeat>',
    "line 3: there is no tag “CommentUser”. Did you mean “commentUser”?",
  ],
  ['\n<tag nme="module"/>', 'line 2: <tag nme="module"/> is no tag.'],
  ['<tag name="module/>', 'line 1: <tag name="module/> is no tag.'],
  ['<tag name="commentUser"/>', "“commentUser” must stand between <repeat> and </repeat>"],
  ['<repeat>\n<tag name="commentUser"/>\n<tag name="fileName"/>\n</repeat>', "line 3: “fileName” and “commentUser”"],
  ["a\n<repeat>\nb\n</repeat>", "line 2: this repeat holds no tag of a list"],
  ["a\n<repeat>\nb", "line 2: this <repeat> has no </repeat>."],
  ["</repeat>", "line 1: this </repeat> has no <repeat>."],
  ["<repeat>\n<repeat>", "line 2: a repeat cannot stand inside another."],
  ["a <repeat>", "line 1: <repeat> and </repeat> must each stand on a line by itself."],
  ['<tag term="Bog"/>', "there is no term “Bog”."],
  ['<tag message="no.such"/>', "there is no message “no.such”"],
])("%j is refused", (text, expected) => {
  expect(mistakeIn(text)).toContain(expected);
});
