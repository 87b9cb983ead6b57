import { expect, test } from "vitest";
import { ok, startTracker } from "../tracker/tracker.ts";
import { search } from "./searching.ts";

test("each word of a very long query counts, also those after the ones that the index serves", async () => {
  const { customer, file } = await startTracker();
  const words = Array.from({ length: 300 }, (_, index) => `w${index}`);
  const all = await file(customer, { description: words.join(" ") });
  const allButLast = await file(customer, { description: words.slice(0, -1).join(" ") });
  const last = await file(customer, { description: words.at(-1) });
  await file(customer, { description: "None of them" });
  const found = async (q) => (await ok(search(customer, `${q} sort:id`))).items.map(({ id }) => id);

  expect(await found(words.join(" "))).toEqual([all.id]);
  expect(await found(`${words.slice(0, -1).join(" ")} -${words.at(-1)}`)).toEqual([allButLast.id]);
  expect(await found(`(${words.join(" | ")})`)).toEqual([all.id, allButLast.id, last.id]);
});
