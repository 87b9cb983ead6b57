import fc from "fast-check";
import { expect, test } from "vitest";
import { ownWords } from "./own-words.ts";

test.each([
  ["Yes.\n\nAm 02.03.2026 um 10:00 schrieb Sam:\n> Really?", "Yes."],
  ["> First?\nOne.\n\n> Second?\nTwo.", "One.\n\nTwo."],
  ["Yes.\r\n\r\n________________________________\r\nVon: Sam\r\nGesendet: Montag\r\nAn: Pat\r\n\r\nReally?", "Yes."],
  ["Yes.\n\n-----Original Message-----\nReally?", "Yes."],
  ["Yes.\n-- \nPat Example", "Yes."],
  ["It prints:\n```\n> npm test\n```", "It prints:\n```\n> npm test\n```"],
  ["These are the steps:\n> Which steps?", "These are the steps:"],
  ["From: the log, nothing.\nIt is empty.", "From: the log, nothing.\nIt is empty."],
])("%j keeps %j", (text, kept) => expect(ownWords(text)).toBe(kept));

const pieces = [
  ...["\n", "\n", "\r\n", "\r", "\u2028", " ", "\t", ">", "> ", ":", "：", "```", "-- ", "--", "__________", "*", "@"],
  ...["From: ", "Von: ", "To: ", "Original Message", "wrote", "10:00", "2026", "a", "é", "\ud83d", "\0"],
];
const replies = fc.string({ unit: fc.constantFrom(...pieces), maxLength: 60, size: "max" });

test("whatever a reply holds, trimming only leaves things out", () => {
  const onlyLeavesOut = (text) => {
    const kept = ownWords(text);
    let place = 0;
    for (const unit of kept.split("")) {
      place = text.indexOf(unit, place) + 1;
      if (place === 0) return false;
    }
    return kept === kept.trim();
  };
  fc.assert(fc.property(fc.oneof(replies, fc.string({ unit: "binary" })), onlyLeavesOut), { seed: 15, numRuns: 5_000 });
});

test("what stands before anything that is quoted is kept", () => {
  const keepsStart = (text) => ownWords(`My answer.\n\n${text}`).startsWith("My answer.");
  fc.assert(fc.property(replies, keepsStart), { seed: 15, numRuns: 5_000 });
});

// Read in quadratic time, each of these would take hours.
test.each([
  ["blank lines between quotations", `Yes.${"\n\n>".repeat(300_000)}`, "Yes."],
  ["spaces", `Yes.${" ".repeat(900_000)}\n> _`, "Yes."],
  ["a long line before many attributions", `${"a:".repeat(200_000)}${"\n2026:\n>\n\n>".repeat(50_000)}`, "a:a:"],
])("a long reply of %s is read", (_name, text, start) => expect(ownWords(text).slice(0, 4)).toBe(start));
