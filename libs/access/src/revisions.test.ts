import { visitor } from "@lacewing/contracts";
import fc from "fast-check";
import { expect, test } from "vitest";
import { revisionFor, storedRevisionOf } from "./revisions.ts";

const reader = { ...visitor, id: "pat", role: "customer" };
const links = new Set([2]);
const audiences = {
  public: null,
  seenLink: { bugs: [2, 3], author: null },
  hiddenLink: { bugs: [3], author: null },
  ownPart: { bugs: [], author: "pat" },
  hiddenPart: { bugs: [], author: "sam" },
};

test("a reader's revision moves with the edits that they see, and leads back to just before the next of them", () => {
  const property = fc.property(fc.array(fc.constantFrom(...Object.keys(audiences))), (kinds) => {
    const edits = kinds.map((kind, index) => ({ kind, revision: index + 2 }));
    const bug = {
      product: "web",
      revision: edits.length + 1,
      unseenEdits: edits.flatMap(({ kind, revision }) => (audiences[kind] ? { ...audiences[kind], revision } : [])),
    };
    const seen = edits.filter(({ kind }) => !kind.startsWith("hidden")).map(({ revision }) => revision);

    expect(revisionFor(reader, links, bug)).toBe(seen.length + 1);
    for (const [index, stored] of seen.entries()) {
      expect(revisionFor(reader, links, bug, stored)).toBe(index + 2);
      expect(storedRevisionOf(reader, links, bug, index + 1)).toBe(stored - 1);
    }
  });
  fc.assert(property, { seed: 15, numRuns: 500 });
});
