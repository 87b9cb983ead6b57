#!/usr/bin/env node
// Tells Lacewing of new commits. It needs Node.js, and LACEWING_PUSH_URL and LACEWING_PUSH_SECRET in its environment.
//   git, in hooks/post-receive:        lacewing-hook.mjs git
//   Subversion, in hooks/post-commit:  lacewing-hook.mjs svn "$1" "$2"
//   any other, with the message on standard input:  lacewing-hook.mjs commit ID BRANCH AUTHOR
import { execFileSync } from "node:child_process";
import { createHmac } from "node:crypto";
import { readFileSync } from "node:fs";

const run = (program, ...args) => execFileSync(program, args, { encoding: "utf8", maxBuffer: 2 ** 28 }).trim();

function gitPushes() {
  const updates = readFileSync(0, "utf8")
    .trim()
    .split("\n")
    .map((line) => line.split(" "));
  return updates
    .filter(([, after, ref]) => ref?.startsWith("refs/heads/") && /[^0]/.test(after))
    .map(([before, after, ref]) => {
      // A new branch brings only what no other branch has.
      const known = /[^0]/.test(before) ? [before] : [`--exclude=${ref.slice("refs/heads/".length)}`, "--branches"];
      const log = run("git", "log", "-z", "--reverse", "--format=%H%n%an%n%B", after, "--not", ...known);
      const commits = log
        .split("\0")
        .filter(Boolean)
        .map((text) => {
          const [id, name, ...message] = text.split("\n");
          return { id, author: { name }, message: message.join("\n") };
        });
      return { ref, commits, repository: { default_branch: run("git", "symbolic-ref", "--short", "HEAD") } };
    });
}

function svnPushes(repository, revision) {
  const look = (what) => run("svnlook", what, repository, "-r", revision);
  const ref = /(?:^|\/)((?:branches|tags)\/[^/\n]*)/m.exec(look("dirs-changed"))?.[1] ?? "trunk";
  return [{ ref, commits: [{ id: `r${revision}`, author: { name: look("author") }, message: look("log") }] }];
}

const otherPushes = (id, ref, name) => [{ ref, commits: [{ id, author: { name }, message: readFileSync(0, "utf8") }] }];

const { LACEWING_PUSH_URL: url, LACEWING_PUSH_SECRET: secret } = process.env;
const [kind, ...args] = process.argv.slice(2);
const read = { git: gitPushes, svn: svnPushes, commit: otherPushes }[kind];
if (!url || !secret || !read) {
  console.error(
    "Set LACEWING_PUSH_URL and LACEWING_PUSH_SECRET, and give git, svn or commit. This file's top says how.",
  );
  process.exit(2);
}

for (const push of read(...args)) {
  const body = JSON.stringify(push);
  const headers = { "x-hub-signature-256": `sha256=${createHmac("sha256", secret).update(body).digest("hex")}` };
  // Whoever pushes is waiting for this.
  const late = new AbortController();
  const timer = setTimeout(() => late.abort(new Error("it gave no answer within two minutes")), 120_000);
  try {
    const answer = await (await fetch(url, { method: "POST", body, headers, signal: late.signal })).json();
    if (!answer.items) throw new Error(answer.detail);
    for (const { bug, outcome } of answer.items) console.log(`${bug}: ${outcome}`);
  } catch (error) {
    console.error(`Lacewing was not told of ${push.ref}: ${error.cause?.message ?? error.message}`);
    process.exitCode = 1;
  } finally {
    clearTimeout(timer);
  }
}
