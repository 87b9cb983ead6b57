import fc from "fast-check";
import { expect, test } from "vitest";
import { readFlagText } from "./flag-text.ts";

test("a flag is read as its grammar says", () => {
  const grammar = /^(.+?)([?+-])(?:\((.+)\))?$/;
  const texts = fc.string({ unit: fc.constantFrom(..."a?+-()"), maxLength: 9 });
  fc.assert(
    fc.property(texts, (text) => {
      const [, name, status, requestee] = grammar.exec(text) ?? [];
      expect(readFlagText(text)).toEqual(name && { name, status, requestee });
    }),
    { seed: 1, numRuns: 5_000, examples: [["approval-1.2?(sam)"], ["review+"]] },
  );
});
