import { execFileSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { readFileSync, statSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { serviceNames } from "@lacewing/contracts";
import { create as createTar } from "tar";
import { beforeAll, expect, test } from "vitest";
import { fill, press, startBrowsing } from "../browser/browsing.ts";
import { launchCommand, startSite, temporaryFolder, writeFiles } from "../harness/index.ts";
import { ok, startTracker } from "../tracker/tracker.ts";
import { bugXml } from "./exports.ts";

let site, admin, customer, developer;
const importing = (files, ...options) => site.cli(["import", writeFiles(temporaryFolder(), files), ...options]);
const whole = (bug, person = developer) => ok(person.get(`/bugs/${bug}/whole`));
const said = ({ history }) => history.items.flatMap(({ comment }) => comment?.text ?? []);

const restBug = (id, more = {}) => ({
  ...{
    id,
    summary: `From REST ${id}`,
    product: "Mailer",
    component: "Folders",
    status: "RESOLVED",
    resolution: "FIXED",
    groups: [],
    cc: [],
  },
  ...{
    creator: "renee@old.example.test",
    creation_time: "2020-01-01T00:00:00Z",
    last_change_time: "2020-06-01T00:00:00Z",
    cf_shop: "North",
    ...more,
  },
});
const comment = (count, text, more) => ({
  count,
  text,
  creator: "bo@old.example.test",
  creation_time: `2020-01-0${count + 1}T00:00:00Z`,
  ...more,
});
const change = (when, field_name, removed, added) => ({
  when: `${when}T00:00:00Z`,
  who: "bo@old.example.test",
  changes: [{ field_name, removed, added }],
});

beforeAll(async () => {
  ({ site, admin, customer, developer } = await startTracker({
    services: serviceNames,
    env: { LACEWING_ALLOWED_ADDRESSES: "127.0.0.1" },
  }));
});

test("JSON Lines bring comments, attachments and history, which searches and times of closing follow", async () => {
  const bug = restBug(101, {
    comments: [comment(0, "First"), comment(1, "Hush", { is_private: true })],
    attachments: [
      { id: 5, file_name: "a.txt", data: "aGk=", creation_time: "2020-01-02T00:00:00Z", content_type: "text/plain" },
    ],
    history: [
      change("2020-02-01", "status", "NEW", "RESOLVED"),
      change("2020-03-01", "status", "RESOLVED", "NEW"),
      change("2020-04-01", "status", "NEW", "RESOLVED"),
      change("2020-05-01", "cf_gone", "a", "b"),
    ],
  });
  expect((await importing({ "any.name": `${JSON.stringify(bug)}\r\n${JSON.stringify(restBug(102))}\r\n` })).code).toBe(
    0,
  );
  const seen = await whole(101);
  expect(seen.bug).toMatchObject({
    description: "First",
    closedAt: "2020-04-01T00:00:00.000Z",
    fields: { shop: "North" },
  });
  expect(seen.history.items.flatMap(({ changes }) => changes).slice(2)).toEqual([
    { field: "status", from: "NEW", to: "RESOLVED" },
    { field: "source.cf_gone", from: "a", to: "b" },
  ]);
  expect([said(seen), said(await whole(101, customer))]).toEqual([["Hush"], []]);
  expect((await developer.get("/attachments/5/content")).body).toBe("hi");
  expect((await ok(developer.get("/bug-ids?q=status+was+NEW"))).ids).toEqual([101]);
  expect((await ok(developer.get("/bug-ids?q=openon:2020-03-15+id:101"))).ids).toEqual([101]);
});

test("Bugzilla's separate answers are joined, in whatever order they come", async () => {
  const { code } = await importing({
    "a.json": JSON.stringify({
      bugs: { 103: { comments: [comment(0, "Described"), comment(1, "More")] } },
      comments: {},
    }),
    "b.json": JSON.stringify({ bugs: [restBug(103)], faults: [] }, null, 2),
    "c.json": JSON.stringify({ bugs: [{ id: 103, history: [change("2020-02-01", "priority", "P1", "P2")] }] }),
  });
  const seen = await whole(103);
  expect([code, seen.bug.description, said(seen), seen.history.items.length]).toEqual([0, "Described", ["More"], 2]);
});

test("a newer export adds only what is new, and leaves what was changed here", async () => {
  await importing({
    "a.json": JSON.stringify(
      restBug(104, { status: "NEW", resolution: "", priority: "P3", comments: [comment(0, "One"), comment(1, "Two")] }),
    ),
  });
  await ok(developer.patch("/bugs/104", { priority: "P1", comment: "Ours" }));
  const comments = [comment(0, "One"), comment(1, "Two", { is_private: true }), comment(2, "Three")];
  const newer = {
    "a.json": JSON.stringify(restBug(104, { last_change_time: "2021-01-01T00:00:00Z", priority: "P5", comments })),
  };
  expect((await importing(newer)).stdout).toMatch(/another priority at its source.*Added what is new to 1 bug/s);
  const seen = await whole(104);
  expect([seen.bug.status, seen.bug.priority, said(seen), said(await whole(104, customer))]).toEqual([
    "RESOLVED",
    "P1",
    ["Two", "Ours", "Three"],
    ["Ours", "Three"],
  ]);
  expect((await importing(newer)).stdout).toContain("Skipped 1 bug that was already imported");
  expect(await whole(104)).toEqual(seen);
});

test("GitHub's issues are read from its API and from its command, without pull requests", async () => {
  const url = (number) => `https://github.example.test/acme/rocket/issues/${number}`;
  const { stdout } = await importing({
    "api.json": JSON.stringify([
      {
        number: 201,
        title: "Fins",
        body: "**Bent**",
        state: "closed",
        state_reason: "not_planned",
        user: { login: "octo" },
        labels: [{ name: "hull" }],
        created_at: "2024-01-01T00:00:00Z",
        html_url: url(201),
        comments: 1,
      },
      { number: 202, title: "A change", pull_request: {} },
    ]),
    "comments.json": JSON.stringify([
      {
        id: 9,
        issue_url: url(201),
        body: "Straighten them",
        user: { login: "cat" },
        created_at: "2024-01-02T00:00:00Z",
      },
    ]),
    "gh.json": JSON.stringify([
      {
        number: 203,
        title: "Nose",
        state: "OPEN",
        author: { login: "octo" },
        createdAt: "2024-01-01T00:00:00Z",
        url: url(203),
        comments: [{ body: "Hm", createdAt: "2024-01-03T00:00:00Z" }],
      },
    ]),
  });
  expect(stdout).toContain("202 is a pull request");
  const seen = await whole("ROCKET-201");
  expect(seen).toMatchObject({
    bug: { resolution: "WONTFIX", keywords: ["hull"] },
    description: { text: "**Bent**", format: "markdown" },
  });
  expect([said(seen), said(await whole("ROCKET-203"))]).toEqual([["Straighten them"], ["Hm"]]);
});

test("a key that is taken still finds its bug, and two spreadsheets with the same numbers are two", async () => {
  const { key } = await ok(developer.post("/bugs", { product: "WEB", summary: "Ours" }));
  const { stdout } = await importing({
    "a.csv": `Issue key,Summary,Project name\n${key},Theirs,Web shop\nWEB-500,Free,Web shop`,
    "b.csv": "ID,Summary\n300,One",
    "c.csv": "ID,Summary\n300,Another",
  });
  expect(stdout).toContain(`${key} could not keep its key`);
  const summaries = await Promise.all(
    [key, `OLD_${key}`, "WEB-500", "300", "OLD-300"].map(
      async (each) => (await ok(developer.get(`/bugs/${each}`))).summary,
    ),
  );
  expect(summaries).toEqual(["Ours", "Theirs", "Free", "One", "Another"]);
});

test("archives are opened by their content, and a dry run changes nothing", async () => {
  const folder = writeFiles(temporaryFolder(), {
    "in/a.csv": "Summary,Product,Colour\nPacked,Box,red",
    "in/b.xml": bugXml(400),
  });
  execFileSync("python3", ["-m", "zipfile", "-c", "inner", "in/a.csv"], { cwd: folder });
  await createTar({ cwd: folder, file: join(folder, "outer"), gzip: true }, ["inner", "in/b.xml"]);
  const before = (await site.cli(["export"])).stdout;
  const dry = await site.cli(["import", "--dry-run", join(folder, "outer")]);
  expect(dry.stdout).toMatch(/Imported 2 bugs.*Created 1 product.*Colour → custom.*Packed.*nothing has been changed/s);
  expect((await site.cli(["export"])).stdout).toBe(before);
  for (const count of [2, 0])
    expect((await site.cli(["import", join(folder, "outer")])).stdout).toContain(`Imported ${count} bugs`);
  expect((await importing({ "cut.tgz": readFileSync(join(folder, "outer")).subarray(0, 200) })).stdout).toContain(
    "the archive is damaged",
  );
});

test("a live Bugzilla is fetched with its key, which is in no message", async () => {
  const all = Array.from({ length: 60 }, (_, index) => restBug(500 + index, { product: "Live" }));
  const server = createServer((request, response) => {
    const { pathname, searchParams: query } = new URL(request.url, "http://x");
    const [, id, part] = /bug\/(\d+)\/(\w+)/.exec(pathname) ?? [];
    const answers = {
      comment: { [id]: { comments: [comment(0, `About ${id}`)] } },
      history: [{ id, history: [] }],
      attachment: { [id]: [] },
    };
    const bugs = part ? answers[part] : all.slice(Number(query.get("offset"))).slice(0, Number(query.get("limit")));
    response.end(
      JSON.stringify(
        query.get("api_key") === "sesame" ? { bugs } : { error: true, message: `No key ${query.get("api_key")}` },
      ),
    );
  });
  await once(server.listen(0, "127.0.0.1").unref(), "listening");
  const url = `http://127.0.0.1:${server.address().port}/bugzilla`;
  const refused = await site.cli(["import", url, "--api-key", "wrong-one"]);
  expect([refused.code, refused.output.includes("No key …"), refused.output.includes("wrong-one")]).toEqual([
    1,
    true,
    false,
  ]);
  expect((await site.cli(["import", `${url}/rest`], { env: { BUGZILLA_API_KEY: "sesame" } })).stdout).toContain(
    "Imported 60 bugs",
  );
  expect((await ok(developer.get("/bugs/559"))).description).toBe("About 559");
  expect((await admin.submit("/admin/import", { url, apiPassword: "sesame" })).headers.get("location")).toMatch(
    /import\/\w+$/,
  );
});

test("an import that is killed goes on where it stopped", async () => {
  const folder = writeFiles(
    temporaryFolder(),
    Object.fromEntries(
      Array.from({ length: 900 }, (_, index) => [
        `${index}.xml`,
        bugXml(1_000 + index, { product: "Big" }) + " ".repeat(20_000),
      ]),
    ),
  );
  const command = launchCommand(["import", folder], { env: site.env });
  await command.waitFor(/Importing.* [1-9]0%/);
  command.child.kill("SIGKILL");
  expect((await site.cli(["import", folder])).stdout).toMatch(/Skipped \d+ bugs that were already imported/);
  const { ids } = await ok(developer.get("/bug-ids?q=product:Big"));
  expect([ids.length, ids[0], ids.at(-1)]).toEqual([900, 1_899, 1_000]);
});

test("the admin page previews an upload, takes a corrected mapping, and imports", async () => {
  const page = await (await startBrowsing(site))(admin);
  await page.goto(`${site.url}/admin/import`);
  await page.setInputFiles("#file", {
    name: "list.csv",
    mimeType: "text/csv",
    buffer: Buffer.from("Wat;Wanneer;Wie\nKassa kapot;03/04/2026;jan"),
  });
  await press(page, "Upload and preview");
  await page.getByText("no column is known to hold the summary").waitFor();
  await fill(page, {
    Wat: "Summary",
    Wanneer: "Created",
    "Order in dates": "Day first",
    "Product of rows that name none": "Winkel",
  });
  await press(page, "Preview again");
  await page.getByRole("row", { name: /Winkel Kassa kapot .* Apr 3, 2026/ }).waitFor();
  expect((await developer.get("/products/Winkel")).status).toBe(404);
  await press(page, "Import");
  await page.getByText("Imported", { exact: true }).waitFor();
  expect((await ok(developer.get("/bugs?q=product:Winkel"))).items).toMatchObject([
    { summary: "Kassa kapot", fields: { Wie: "jan" } },
  ]);
});

test("export, import into an empty site and export again gives the same data", { timeout: 120_000 }, async () => {
  await ok(admin.post("/groups", { name: "staff" }));
  for (const login of ["sam", "admin"]) await ok(admin.put(`/groups/staff/members/${login}`));
  await ok(admin.patch("/products/WEB", { voting: true }));
  await ok(admin.post("/rules", { name: "Ours", effect: "deny", fields: ["alias"], groups: ["staff"] }));
  const { id } = await ok(
    developer.post("/bugs", {
      product: "WEB",
      summary: "Ünïcode 🐛",
      groups: ["staff"],
      cc: ["admin"],
      flags: ["review?(mia)"],
    }),
  );
  const bytes = randomBytes(600_000);
  const file = await ok(developer.post(`/bugs/${id}/attachments?filename=a.bin&private=true`, bytes));
  const note = await ok(admin.post(`/bugs/${id}/comments`, { text: "One" }));
  await ok(admin.patch(`/bugs/${id}/comments/${note.id}`, { text: "Two" }));
  await ok(admin.put(`/bugs/${id}/vote`, {}));
  await ok(admin.post("/searches", { name: "Mine", q: "cc:me", group: "staff" }));
  await ok(admin.post("/watches", { person: "sam" }));
  await ok(admin.post("/saved-reports", { name: "Counts", report: { kind: "counts" } }));
  await ok(customer.patch("/me/mail", { digest: true }));

  const path = join(temporaryFolder(), "site.jsonl");
  expect((await site.cli(["export", path])).code).toBe(0);
  const text = readFileSync(path, "utf8");
  expect([statSync(path).mode & 0o777, text.includes("argon2")]).toEqual([0o600, false]);
  const empty = await startSite();
  for (const _ of ["first", "again"]) expect(await empty.cli(["import", path])).toMatchObject({ code: 0 });
  expect((await empty.cli(["export"])).stdout.split("\n")).toEqual(text.split("\n"));
  expect(await whole(id, empty.admin)).toEqual(await whole(id, admin));
  expect((await empty.admin.get(`/attachments/${file.id}/content`)).bytes.equals(bytes)).toBe(true);
  expect((await ok(empty.admin.post("/bugs", { product: "WEB", summary: "Next" }))).id).toBe(id + 1);
  expect(empty.mail.all()).toEqual([]);

  await ok(empty.admin.post("/products", { key: "OWN", name: "Own" }));
  expect((await empty.cli(["import", path])).stdout).toContain("needs a site without products of its own");
});
