import { readFileSync } from "node:fs";
import { join } from "node:path";
import { runtimeOperations } from "@lacewing/contracts";
import { timesFor } from "@lacewing/templating";
import iconv from "iconv-lite";
import { beforeAll, expect, test } from "vitest";
import { connectDatabase } from "../../libs/service/src/storage/database.ts";
import { copyEvents } from "../../services/reports/src/copy/copy-event.ts";
import { openBrowser, signIn, startSite } from "../harness/index.ts";
import { ok, putTemplate, tagLines } from "../mail/mail-steps.ts";

let site, admin, sam, dana;
const HOSTILE = '=1+1, "<b>" & *[x]*';

async function file(given, resolution = "FIXED") {
  const bug = await ok(dana.post("/bugs", { product: "WEB", summary: "It fails", ...given }));
  return resolution ? ok(dana.patch(`/bugs/${bug.key}`, { status: "RESOLVED", resolution })) : bug;
}

beforeAll(async () => {
  site = await startSite({ services: ["auth", "bugs", "reports", "gateway"], env: { LACEWING_LOG_LEVEL: "silent" } });
  admin = site.admin;
  sam = await site.person("sam");
  dana = await site.person("dana", "developer", { name: "Dana Demo" });
  await ok(admin.post("/products", { key: "WEB", name: "Website" }));
  await ok(admin.post("/fields/milestone/values", { product: "WEB", name: "1.0" }));
  await ok(admin.post("/fields", { name: "size", type: "choice", values: ["small", "medium", "large"] }));
  await ok(admin.post("/fields", { name: "advice", type: "longText" }));
  await file({
    priority: "P2",
    milestone: "1.0",
    fields: { size: "large", advice: "Restart it" },
    description: "A zebra",
  });
  await file({ priority: "P1", milestone: "1.0", fields: { size: "medium" }, summary: HOSTILE });
  await file({ priority: "P2", fields: { size: "small" } });
  await file({ priority: "P1" }, "WONTFIX");
  await file({ priority: "P1" }, null);
  await file({ priority: "P5", private: true });
  putTemplate(site, "relnotes/ids.txt", '<repeat>\n<tag name="id"/>\n</repeat>\n');
});

const notes = (query, person = sam, product = "WEB") =>
  person.get(`/products/${product}/release-notes?${new URLSearchParams(query)}`);
const numbers = async (query, person) =>
  ((await ok(notes({ template: "ids.txt", ...query }, person))).match(/\d+/g) ?? []).map(Number);
const today = () => timesFor("en", "UTC").date(new Date().toISOString());

async function inCopy(work) {
  const db = await connectDatabase("reports", site.settings.mongodbUrl);
  await work(db).finally(() => db.close());
}

test("by default the notes are the fixed bugs that the caller may see, by priority and then number", async () => {
  expect(await ok(notes({}))).toBe(
    `Website\nRelease notes, ${today()}: 3 bugs\n\nWEB-2  P1  ${HOSTILE}\nWEB-1  P2  It fails\nWEB-3  P2  It fails\n`,
  );
  expect(await numbers({}, dana)).toEqual([2, 1, 3, 6]);
  expect((await notes({}, site.api())).status).toBe(404);
});

test.each([
  [{ milestone: "1.0" }, [2, 1]],
  [{ q: "priority:P1" }, [2, 4, 5]],
  [{ q: "priority:P1", milestone: "1.0" }, [2]],
  [{ q: "zebra OR is:open" }, [5, 1]],
  [{ q: "is:closed -zebra" }, [2, 4, 3]],
  [{ q: "advice:restart" }, [1]],
  [{ q: "sort:-id" }, [3, 2, 1]],
  [{ sort: "size" }, [3, 2, 1]],
  [{ sort: "-priority, size,id" }, [3, 1, 2]],
])("%j gives %j", async (query, expected) => {
  expect(await numbers(query)).toEqual(expected);
});

test.each([
  [{ template: "none.txt" }, 404, "There is no template “none.txt”. There are: default.csv, default.html"],
  [{ template: "../messages.json" }, 404, "There is no template"],
  [{ milestone: "9" }, 400, "It can be: 1.0"],
  [{ sort: "priorty" }, 400, "Did you mean “priority”?"],
  [{ sort: "id,size,priority,status" }, 400, "at most 3 keys"],
  [{ q: "asignee:sam" }, 400, "assignee"],
])("%j is refused", async (query, status, reason) => {
  expect((await notes(query)).body).toMatchObject({ status, detail: expect.stringContaining(reason) });
});

test("each shipped template escapes what people typed", async () => {
  const csv = await notes({ template: "default.csv", milestone: "1.0" });
  expect(csv.bytes.toString()).toBe(
    `\ufeffBug,Priority,Component,Milestone,Summary\nWEB-2,P1,General,1.0,"'=1+1, ""<b>"" & *[x]*"\nWEB-1,P2,General,1.0,It fails\n`,
  );
  expect(csv.headers.get("content-disposition")).toContain("WEB-1.0-release-notes.csv");
  expect(await ok(notes({ template: "default.md" }))).toContain(
    `- [WEB-2](${site.url}/bugs/WEB-2) \\=1+1, "&lt;b&gt;" &amp; \\*\\[x\\]\\*\n`,
  );
  const html = await notes({ template: "default.html" });
  expect(html.body).toContain("<td>=1+1, &quot;&lt;b&gt;&quot; &amp; *[x]*</td>");
  expect(html.headers.get("content-security-policy")).toContain("sandbox");
});

test("a template gives the same however it was saved, applies at once when edited, and names its mistake", async () => {
  const text = 'Café € <tag name="module"/>\n<repeat>\n<tag name="id"/>\n</repeat>\n';
  const windows = text.replaceAll("\n", "\r\n");
  for (const bytes of [`\ufeff${text}`, iconv.encode(windows, "utf16"), iconv.encode(windows, "windows-1252")]) {
    putTemplate(site, "relnotes/saved.txt", bytes);
    expect(await ok(notes({ template: "saved.txt", milestone: "1.0" }))).toBe("Café € Website\nWEB-2\nWEB-1\n");
  }
  putTemplate(site, "relnotes/saved.txt", text.replace('"id"', '"sise"'));
  expect((await notes({ template: "saved.txt" })).body.detail).toBe(
    "relnotes/saved.txt, line 3: there is no tag “sise”. Did you mean “size”?",
  );
});

test("every tag has its text, without private comments, hidden links or hidden former products", async () => {
  await ok(admin.post("/groups", { name: "staff" }));
  for (const login of ["admin", "dana"]) await ok(admin.put(`/groups/staff/members/${login}`));
  await ok(admin.post("/products", { key: "LAB", name: "Laboratory", visibility: "groups", groups: ["staff"] }));
  await ok(admin.post("/products", { key: "APP", name: "App" }));
  const given = {
    description: "The details",
    assignee: "dana",
    cc: ["sam"],
    related: ["WEB-1", "WEB-6"],
    deadline: "2027-01-31",
  };
  await file({ product: "LAB", ...given, fields: { size: "small", advice: "Two\nlines" } });
  const bug = await ok(dana.patch("/bugs/LAB-1", { product: "APP", comment: "The last word" }));
  await ok(dana.post("/bugs/APP-1/comments", { text: "SECRET", private: true }));
  const expected = {
    ...{ id: "APP-1", status: "RESOLVED", priority: "P3", assignee: "dana", creator: "dana", notifications: "sam" },
    ...{ updated: timesFor("en", "UTC").dateTime(bug.updatedAt), privacy: "public", description: "It fails" },
    ...{ detail: "The details", resolution: "The last word", previousDetails: "", linkedBugs: "Website WEB-1" },
    ...{ size: "small", "fields.size": "small", advice: "Two\nlines", bugNumber: bug.id, productKey: "APP" },
    ...{ resolutionName: "FIXED", assigneeName: "Dana Demo", creatorName: "Dana Demo", product: "App" },
    ...{ viewBugLink: `${site.url}/bugs/APP-1`, related: "WEB-1", deadline: "Jan 31, 2027", private: "No", votes: 0 },
    ...{
      module: "App",
      day: today(),
      system: "Lacewing",
      releaseTitle: "App",
      releaseMilestone: "",
      releaseLanguage: "en",
    },
  };
  putTemplate(
    site,
    "relnotes/all.txt",
    `<tag name="dateTime"/>\n<repeat>\n${tagLines(Object.keys(expected))}</repeat>\n`,
  );
  async function expectFor(person, differing) {
    const [now, ...lines] = (await ok(notes({ template: "all.txt" }, person, "APP"))).split(/(?<=\n)/);
    expect(now).toMatch(new RegExp(`^${today()}, \\d\\d:\\d\\d UTC`));
    expect(lines.join("")).toBe(
      Object.entries({ ...expected, ...differing })
        .map(([name, value]) => `${name}=${value}\n`)
        .join(""),
    );
  }
  await expectFor(sam, {});
  const inside = {
    previousDetails: "Laboratory LAB-1",
    linkedBugs: "Website WEB-1, Website WEB-6",
    related: "WEB-1, WEB-6",
  };
  await expectFor(dana, inside);

  const { description, history } = await ok(dana.get("/bugs/APP-1/whole"));
  for (const { id } of [description, history.items.find(({ comment }) => comment).comment]) {
    await ok(dana.patch(`/bugs/APP-1/comments/${id}`, { private: true }));
  }
  await expectFor(dana, { ...inside, detail: "", resolution: "" });
  await ok(dana.patch("/bugs/APP-1", { fields: { advice: "One line" } })).then(({ updatedAt }) =>
    expectFor(sam, {
      detail: "",
      resolution: "",
      advice: "One line",
      updated: timesFor("en", "UTC").dateTime(updatedAt),
    }),
  );
});

test("the page previews and downloads, and keeps a search that has a mistake", async () => {
  const page = await (await openBrowser()).newPage();
  await signIn(page, site, dana);
  await page.goto(`${site.url}/reports?product=WEB`);
  await page.selectOption('[name="milestone"]', "1.0");
  await page.selectOption('[name="template"]', "default.html");
  await page.getByRole("button", { name: "Preview" }).click();
  await page.frameLocator("iframe").getByRole("heading", { name: "Website 1.0" }).waitFor();

  await page.selectOption('[name="template"]', "ids.txt");
  await page.selectOption("#sort0-sort", "id");
  const [download] = await Promise.all([
    page.waitForEvent("download"),
    page.getByRole("button", { name: "Download" }).click(),
  ]);
  expect(readFileSync(await download.path(), "utf8")).toBe("WEB-1\nWEB-2\n");

  await page.fill("#input-q", "asignee:sam");
  await page.getByRole("button", { name: "Preview" }).click();
  expect(await page.getByRole("alert").innerText()).toContain("assignee");
  expect(await page.inputValue("#input-q")).toBe("asignee:sam");
});

test("the command writes the same notes, and says what is wrong", async () => {
  expect((await site.cli(["release-notes", "WEB", "-t", "ids.txt"])).stdout).toBe(
    await ok(notes({ template: "ids.txt", q: "resolution:FIXED is:public" })),
  );
  expect(await site.cli(["release-notes", "WEB", "-t", "ids.txt", "--private"])).toMatchObject({
    code: 0,
    stdout: "WEB-2\nWEB-1\nWEB-3\nWEB-6\n",
  });
  expect(await site.cli(["release-notes", "Website", "--as", "sam", "-o", "notes.txt"])).toMatchObject({
    code: 0,
    output: "",
  });
  expect(readFileSync(join(site.home, "notes.txt"), "utf8")).toBe(await ok(notes({})));
  const refused = await site.cli(["release-notes", "WEB", "--milestone", "9"]);
  expect(refused).toMatchObject({ code: 1, stdout: "", stderr: expect.stringContaining("has no value “9”") });
});

test("events that come again and in reverse leave the copy as it is", async () => {
  const { readEvent, readEventHead } = runtimeOperations("bugs");
  const { client } = site.operator;
  const before = await ok(notes({}));
  await inCopy(async (db) => {
    for (let { position } = await client.call(readEventHead, {}); position > 0; position--) {
      await copyEvents(db, [await client.call(readEvent, { position })]);
    }
  });
  expect(await ok(notes({}))).toBe(before);
});

test("the copy is rebuilt on request, and from nothing when its database and NATS's storage are gone", async () => {
  await inCopy((db) => db.collection("bugs").deleteMany({}));
  expect((await dana.post("/reports/rebuild")).status).toBe(403);
  await ok(admin.post("/reports/rebuild"));
  expect(await numbers({})).toEqual([2, 1, 3]);

  await site.stopService("reports");
  expect((await notes({})).status).toBe(503);
  await file({ priority: "P4" });
  await inCopy((db) => db.dropDatabase());
  await site.startNats({ wipe: true });
  await site.startService("reports");
  await expect.poll(() => numbers({})).toEqual([2, 1, 3, 7]);
});

test("notes that may be stale are refused", async () => {
  // Filling the stream again dropped the cached catalog. Without one, the refusal would be for that.
  await ok(notes({}));
  await site.stopService("bugs");
  expect((await notes({})).body).toMatchObject({ status: 503, code: "reportsBehind" });
});
