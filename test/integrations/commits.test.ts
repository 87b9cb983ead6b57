import { createHmac } from "node:crypto";
import { join } from "node:path";
import { product } from "@lacewing/service";
import { beforeAll, expect, test } from "vitest";
import { mentionedBugs } from "../../services/bugs/src/commits/mentioned-bugs.ts";
import { describeWith, runCommand, temporaryFolder, writeFiles } from "../harness/index.ts";
import { failure, ok, startTracker } from "../tracker/tracker.ts";

let site, admin, developer, customer, file, repository;
const pushOf = (branch, id, message) =>
  JSON.stringify({
    ref: `refs/heads/${branch}`,
    repository: { default_branch: "main" },
    commits: [{ id, message, url: "https://git.example.test/c", author: { name: "admin" } }],
  });
const sign = (body, { secret }) => createHmac("sha256", secret).update(body).digest("hex");
const send = (body, headers, to = repository) =>
  site
    .api()
    .post(`/repositories/${to.id}/pushes`, body, headers ?? { "x-hub-signature-256": `sha256=${sign(body, to)}` });
const commentsOn = async ({ id }) => (await ok(developer.get(`/bugs/${id}/comments`))).items;
const statusOf = async ({ id }) => (await ok(developer.get(`/bugs/${id}`))).status;

beforeAll(async () => {
  ({ site, admin, developer, customer, file } = await startTracker());
  repository = await ok(admin.post("/repositories", { name: "shop", account: "sam" }));
});

test.each([
  ["Fixes WEB-1, WEB-2 and bug 3; see WEB-4", { "WEB-1": true, "WEB-2": true, 3: true, "WEB-4": false }],
  ["This does not fix WEB-1, and prefixes WEB-2 (#7)", { "WEB-1": false, "WEB-2": false }],
  ['Revert "Fixes WEB-1"', { "WEB-1": false }],
])("%s", (message, expected) => {
  expect(Object.fromEntries(mentionedBugs(message))).toEqual(expected);
});

test("a commit is linked once, and resolves only on the default branch, as the hook's account", async () => {
  const bug = await file(customer);
  const message = `Fixes ${bug.key}\n\n\`\`\`\n@mia <b>`;
  for (const _ of [1, 2]) await ok(send(pushOf("topic", "abc123", message)));
  expect([await statusOf(bug), (await commentsOn(bug)).map(({ author }) => author)]).toEqual(["UNCONFIRMED", ["sam"]]);
  const shown = await ok(developer.page(`/bugs/${bug.key}`));
  expect(shown).toContain("@mia &lt;b&gt;");
  expect(shown).not.toContain('class="mention"');
  expect((await ok(send(pushOf("main", "abc123", message)))).items).toMatchObject([
    { bug: bug.key, outcome: "resolved" },
  ]);
  await ok(developer.patch(`/bugs/${bug.id}`, { status: "CONFIRMED" }));
  await ok(send(pushOf("main", "abc123", message)));
  expect([await statusOf(bug), (await commentsOn(bug)).length]).toEqual(["CONFIRMED", 2]);
});

test("each host's proof is taken, and a wrong or missing one is not", async () => {
  const bug = await file(customer);
  const body = (id) => pushOf("main", id, `See ${bug.key}`);
  await ok(send(body("a"), { "x-gitea-signature": sign(body("a"), repository) }));
  await ok(send(body("b"), { "x-gitlab-token": repository.secret }));
  await ok(send(`payload=${encodeURIComponent(body("c"))}`));
  for (const headers of [{}, { "x-gitlab-token": "no" }, { "x-gitea-signature": sign(body("a"), repository) }])
    await failure(send(body("d"), headers), 401, "badSignature");
  expect(await commentsOn(bug)).toHaveLength(3);
});

test("the usual rules apply to the hook's account", async () => {
  const weak = await ok(admin.post("/repositories", { name: "fork", account: "olive" }));
  const [open, hidden] = [await file(customer), await file(developer, { private: true })];
  const { items } = await ok(send(pushOf("main", "f00", `Fixes ${open.key}, ${hidden.key}`), undefined, weak));
  expect(items).toMatchObject([{ bug: open.key, outcome: "linked", problem: { code: "noRuleAllows" } }]);
  expect([await statusOf(open), await commentsOn(hidden)]).toEqual(["UNCONFIRMED", []]);
});

const script = join(product.root, "deploy/hooks/lacewing-hook.mjs");
async function shell(command, files) {
  const cwd = writeFiles(temporaryFolder(), files);
  const env = { LACEWING_PUSH_URL: repository.url, LACEWING_PUSH_SECRET: repository.secret, HOME: cwd };
  const { code, output } = await runCommand(["-ec", command], { program: ["/bin/sh"], cwd, env });
  expect(code, output).toBe(0);
}

describeWith(["git"], "the hook script", () => {
  test("works in git", async () => {
    const bug = await file(customer);
    const steps = `git init -q --bare -b main hub; install hook hub/hooks/post-receive; git init -q -b main work; cd work
      git -c user.name=Sam -c user.email=sam@example.test commit -q --allow-empty -m "Closes ${bug.key}"; git push -q ../hub main`;
    await shell(steps, { hook: `#!/bin/sh\nexec ${script} git\n` });
    expect(await statusOf(bug)).toBe("RESOLVED");
  });
});

describeWith(["svn"], "the hook script", () => {
  test("works in Subversion", async () => {
    const bug = await file(customer);
    const hook = `#!/bin/sh\nLACEWING_PUSH_URL=${repository.url} LACEWING_PUSH_SECRET=${repository.secret} ${process.execPath} ${script} svn "$1" "$2"\n`;
    await shell(
      `svnadmin create hub; install hook hub/hooks/post-commit; svn mkdir -q -m "Fixed bug ${bug.id}" file://$PWD/hub/trunk`,
      { hook },
    );
    expect(await statusOf(bug)).toBe("RESOLVED");
  });
});
