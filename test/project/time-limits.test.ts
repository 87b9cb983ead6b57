import { expect, test } from "vitest";
import { filesIn, sources } from "./sources.ts";

const onServer = [...sources, ...filesIn(["deploy/hooks"], ".mjs")].filter(({ path }) => !path.includes("/browser/"));
const withoutComments = (text) => text.replace(/^\s*(\/\/|\/?\*).*/gm, "");
const pathsWith = (pattern) =>
  onServer.filter(({ text }) => pattern.test(withoutComments(text))).map(({ path }) => path);

test("no time limit rests on a signal that Node 20 may collect before it fires", () => {
  expect(onServer.length).toBeGreaterThan(300);
  expect(pathsWith(/\bAbortSignal\s*\.\s*(timeout|any)\b/)).toEqual([]);
});

test("whatever calls out over HTTP has a time limit", () => {
  const calling = pathsWith(/(?<![.\w]|function )(fetch|guardedRequest)\(/);
  const limited = pathsWith(/\bwithinTime\(/);
  const exceptions = [
    // Copied to a repository's host, it imports nothing of ours and has a timer of its own.
    "deploy/hooks/lacewing-hook.mjs",
  ];
  expect(calling.length).toBeGreaterThan(3);
  expect(calling.filter((path) => !limited.includes(path))).toEqual(exceptions);
});
