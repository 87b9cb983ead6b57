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
