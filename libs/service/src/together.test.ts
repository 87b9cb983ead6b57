import { expect, test } from "vitest";
import { together } from "./together.ts";

test("items that come together share a call, and a bad one fails alone", async () => {
  const calls = [];
  const halve = together(async (numbers) => {
    calls.push(numbers);
    if (numbers.some((number) => number % 2)) throw new Error("Odd");
    return numbers.map((number) => number / 2);
  });
  expect(await Promise.all([2, 4].map(halve))).toEqual([1, 2]);
  expect(await Promise.allSettled([3, 6].map(halve))).toMatchObject([{ status: "rejected" }, { value: 3 }]);
  expect(calls).toEqual([[2, 4], [3, 6], [3], [6]]);
});
