import { readFileSync, writeFileSync } from "node:fs";
import { cp, symlink } from "node:fs/promises";
import { join } from "node:path";
import { product } from "@lacewing/service";
import { beforeAll, expect, test } from "vitest";
import { startBrowsing, textOf } from "../browser/browsing.ts";
import { runCommand, startSite, temporaryFolder, writeFiles } from "../harness/index.ts";

const [home, older] = [temporaryFolder(), temporaryFolder()];
const custom = (path) => join(home, "templates/en/custom", path);
const edit = (file, from, to) => writeFileSync(file, readFileSync(file, "utf8").replace(from, to));
const run = (args, root = product.root, folder = home) =>
  runCommand(args, {
    env: { LACEWING_HOME: folder },
    program: [process.execPath, join(root, "deploy/cli/bin/lacewing.js")],
  });

/** A site made with an older release, whose templates differ from today's. */
beforeAll(async () => {
  await run(["hooks"]);
  for (const path of ["package.json", "dist", "templates", "deploy/cli/bin"])
    await cp(join(product.root, path), join(older, path), { recursive: true });
  await symlink(join(product.root, "node_modules"), join(older, "node_modules"));
  const shipped = (path) => join(older, "templates/en/default", path);
  edit(shipped("global/header.html.ejs"), 'include("global/banner")', 'include("global/banner", { motto: "Onward" })');
  edit(shipped("global/footer.html.ejs"), "</body>", "<!-- old -->\n</body>");
  edit(shipped("index.html.ejs"), 't("home.title")', '"Old title"');
  for (const path of ["global/banner", "global/footer.html.ejs", "templates/en/default/index.html.ejs"]) {
    expect((await run(["customize", path], older)).code).toBe(0);
  }
  edit(custom("global/banner.html.ejs"), "</header>", "<p>Our motto: <%= motto %></p></header>");
  edit(custom("global/footer.html.ejs"), '<footer class="footer">', '<footer class="footer">Our footer');
  edit(custom("index.html.ejs"), '"Old title"', '"Our title"');
  expect((await run(["check"], older)).output).toMatch(/Errors: 0, warnings: 0/);
});

test("after an upgrade, `check` names the variable that has gone and the templates that have changed", async () => {
  const { code, output } = await run(["check"]);
  const line =
    readFileSync(custom("global/banner.html.ejs"), "utf8")
      .split("\n")
      .findIndex((text) => text.includes("motto")) + 1;
  expect(output).toContain(
    `templates/en/custom/global/banner.html.ejs:${line}: error: There is no variable motto here`,
  );
  expect(output.match(/\w+(?=\.html\.ejs:1: warning: The shipped template has changed)/g)).toEqual(["footer", "index"]);
  expect(code).toBe(1);
});

test("meanwhile the broken override gives way, and administrators alone are warned until it is mended", async () => {
  const site = await startSite({ services: ["auth", "bugs", "gateway"], env: { LACEWING_HOME: home } });
  const visit = await startBrowsing(site);
  const [own, other] = [await visit(site.admin), await visit(await site.person("pat"))];
  expect(await textOf(own)).toContain("templates/en/custom/global/banner.html.ejs does not work");
  expect(await textOf(other, "body")).toMatch(
    /^Skip to the content Lacewing(?!.*(does not work|Our motto)).*Our title.*Our footer/,
  );
  edit(custom("global/banner.html.ejs"), "<%= motto %>", "Onward");
  await own.reload();
  expect(await textOf(own, "body")).toMatch(/Our motto: Onward(?!.*does not work)/);
});

test("`--merge` brings in the changes, and leaves a conflict alone", async () => {
  const conflicting = readFileSync(custom("index.html.ejs"), "utf8");
  const { output } = await run(["check", "--merge"]);
  expect(output).toMatch(/footer.html.ejs:1: done: Merged.*\n.*index.html.ejs:\d+: warning: Conflict/);
  const footer = readFileSync(custom("global/footer.html.ejs"), "utf8");
  expect([footer.includes("Our footer"), footer.includes("<!-- old -->")]).toEqual([true, false]);
  expect(readFileSync(custom("index.html.ejs"), "utf8")).toBe(conflicting);
  await run(["customize", "index", "--merged"]);
  expect(await run(["check"])).toMatchObject({ code: 0, output: expect.stringContaining("Errors: 0, warnings: 0") });
});

test("`customize` overwrites nothing, and suggests the nearest path", async () => {
  expect((await run(["customize", "index"])).stderr).toContain("exists already");
  expect((await run(["customize", "global/baner"])).stderr).toContain("Did you mean global/banner.html.ejs?");
  expect((await run(["customize", "../../../package.json"])).code).toBe(1);
});

test("`check` finds each kind of mistake, with its file and line", async () => {
  const mistakes = {
    "templates/en/custom/global/baner.html.ejs": ["", /:1: error: It matches no template.*global\/banner/],
    "templates/en/custom/hook/global/useful-links-edt.html.ejs": [
      "",
      /:1: error: It matches no hook.*useful-links-edit/,
    ],
    "templates/en/custom/hook/index-end.html.ejs": [
      "\n<% if (false) { %>\n<%= gone %><% } %>",
      /:3: error: There is no variable gone/,
    ],
    "templates/en/custom/hook/index-start.html.ejs": ["\n<%- me.name %>", /:2: warning: Raw output/],
    "templates/en/custom/hook/bug/show-end.html.ejs": ["\n\n<%= bug.no.such %>", /:3: error: Cannot read/],
    "templates/en/custom/milestones.html.ejs": ["\n<% if (true { %>\n", /:2: error: Unexpected token/],
    "templates/en/custom/list/list-x.txt.ejs": ["\n<%= bugs.length", /:2: error: This <% has no %>/],
    "templates/en/custom/list/list.yaml.ejs": ["", /:1: error: .*contentTypes/],
    "templates/en/custom/relnotes/ours.txt": ["\n<repeat>\n", /:2: error: /],
    "templates/en/banner.html.ejs": ["", /:1: error: Nothing looks here/],
    "templates/nl/messages.json": ['{\n"nav.home": "{thuis}"}', /:2: error: .*no value \{thuis\}/],
    "templates/sv/messages.json": ['{\n"a": "b"\n"c": "d"}', /:3: error: /],
    "templates/skins/contrib/torn.css": ["a {\n  color red;\n}", /:2: error: /],
    "extensions/typo/index.ts": ["export default {\n  valdiate() {},\n};", /:2: error: .*Did you mean "validate"/],
    "extensions/throws/index.ts": ["const a: number = 1;\n\nthrow new Error('No ' + a);", /:3: error: Error: No 1/],
  };
  const folder = writeFiles(
    temporaryFolder(),
    Object.fromEntries(Object.entries(mistakes).map(([path, [text]]) => [path, text])),
  );
  const { code, output } = await run(["check"], product.root, folder);
  for (const [path, [, finding]] of Object.entries(mistakes)) {
    expect
      .soft(
        output.split("\n").filter((line) => line.startsWith(`${path}:`)),
        path,
      )
      .toEqual([expect.stringMatching(finding)]);
  }
  expect(code).toBe(1);
});

test("`hooks` lists the template hooks and the code hooks", async () => {
  expect((await run(["hooks"])).stdout).toMatch(
    /global\/useful-links +edit +hook\/global\/useful-links-edit.html.ejs.*mayChange/s,
  );
});
