import { randomBytes } from "node:crypto";
import { buffer } from "node:stream/consumers";
import iconv from "iconv-lite";
import { expect, test } from "vitest";
import { attachmentXml, bugXml, commentXml, exportXml } from "./exports.ts";
import { read } from "./read.ts";

const summary = "Entwürfe – “größer” €";
const sample = (head) =>
  exportXml([bugXml(7, { summary, more: commentXml(`${"ü".repeat(900)}\nsecond line`) })], { head });
const declaring = (encoding) => sample(`<?xml version="1.0" encoding="${encoding}"?>`);

test.each([
  ["UTF-8 with a mark", `\ufeff${sample()}`],
  ["CRLF", sample().replaceAll("\n", "\r\n")],
  ["blank lines before the declaration", `\n\n${sample()}`],
  ["UTF-16 with a mark", iconv.encode(sample(), "utf16le", { addBOM: true })],
  ["big-endian UTF-16 without one", iconv.encode(declaring("UTF-16"), "utf16be")],
  ["declared Windows-1252", iconv.encode(declaring("windows-1252"), "windows-1252")],
  ["undeclared Windows-1252", iconv.encode(sample(""), "windows-1252")],
  ["UTF-8 that still declares Latin-1", declaring("ISO-8859-1")],
])("a file saved with %s reads like a clean one", async (_name, content) => {
  const { bugs } = await read(content);
  expect(bugs).toEqual((await read(sample(), { chunk: 65_536 })).bugs);
  expect(bugs[0].summary).toBe(summary);
});

test("another encoding is taken from the declaration or the option, and a guess is never silent", async () => {
  const russian = (head) => iconv.encode(exportXml([bugXml(1, { summary: "Ошибка" })], { head }), "windows-1251");
  expect((await read(russian('<?xml version="1.0" encoding="windows-1251"?>'))).bugs[0].summary).toBe("Ошибка");
  expect((await read(russian(""), { options: { encoding: "windows-1251" } })).bugs[0].summary).toBe("Ошибка");
  expect((await read(russian(""))).notes).toContainEqual({ kind: "warning", code: "readAsWestern" });
});

test.each([
  ["2003-01-09 17:50 EDT", {}, "2003-01-09T21:50:00.000Z"],
  ["2003-01-09 17:50:12 +0530", {}, "2003-01-09T12:20:12.000Z"],
  ["20030109175012", {}, "2003-01-09T17:50:12.000Z"],
  ["2003-07-09 17:50", { timeZone: "Europe/Berlin" }, "2003-07-09T15:50:00.000Z"],
  ["2003-07-09 17:50 IST", { timeZone: "Asia/Kolkata" }, "2003-07-09T12:20:00.000Z"],
])("the time %s with %j is %s", async (created, options, instant) => {
  expect((await read(bugXml(1, { created }), { options })).bugs[0].plain.createdAt).toBe(instant);
});

test("a bug with a time that cannot be read is named, and the others go on", async () => {
  const bugs = [bugXml(1, { created: "2003-07-09 17:50 IST" }), bugXml(2, { created: "yesterday" }), bugXml(3)];
  expect(await read(exportXml(bugs))).toMatchObject({
    bugs: [{ number: 3 }],
    notes: [
      { kind: "failed", code: "unknownTimeZone", id: "1" },
      { kind: "failed", code: "badTime", id: "2", value: "yesterday" },
    ],
  });
});

test("control characters are dropped with a warning, and no entity is expanded", async () => {
  const head = '<!DOCTYPE bugzilla [<!ENTITY secret SYSTEM "secret.txt"><!ENTITY laugh "ha">]>';
  const { bugs, notes } = await read(
    exportXml([bugXml(1, { summary: "a\u001b&#27;&#x1B;b &secret; &laugh; &lt;" })], { head }),
  );
  expect(bugs[0].summary).toBe("ab &secret; &laugh; <");
  expect(new Set(notes.map(({ code }) => code))).toEqual(new Set(["controlCharacters", "entityKept"]));
});

test("a file that breaks off gives its whole bugs and the line", async () => {
  const cut = exportXml([bugXml(1), bugXml(2)]).replace(/<\/bug>\n<\/bugzilla>\n$/, "");
  for (const content of [cut, `${cut}</bugzilla>`]) {
    expect(await read(content)).toMatchObject({
      bugs: [{ number: 1 }],
      notes: [{ kind: "failed", code: "brokenXml", line: 16 }],
    });
  }
});

test("exports that were joined into one file are all read", async () => {
  expect((await read(exportXml([bugXml(1)]) + exportXml([bugXml(2)]))).bugs.map(({ number }) => number)).toEqual([
    1, 2,
  ]);
});

test.each([[""], ["Permission is granted"], ["<html><bug/></html>"], [Buffer.from([0x89, 0x50, 0x4e, 0x47, 0, 1])]])(
  "the stray file %j is skipped",
  async (content) => {
    const { bugs, notes } = await read(content);
    expect({ bugs, last: notes.at(-1) }).toEqual({ bugs: [], last: { kind: "skipped", code: "notAnExport" } });
  },
);

test("a large attachment is read piece by piece, byte for byte", async () => {
  const content = randomBytes(3_000_001);
  const { bugs } = await read(bugXml(1, { more: attachmentXml(1, content) }), { chunk: 65_521 });
  expect((await buffer(bugs[0].attachments[0].content.read())).equals(content)).toBe(true);
});
