import { randomBytes } from "node:crypto";
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { serviceNames } from "@lacewing/contracts";
import { beforeAll, expect, test } from "vitest";
import { temporaryFolder } from "../harness/index.ts";
import { failure, ok, startTracker } from "../tracker/tracker.ts";
import { attachmentXml, bugXml, commentXml, exportXml } from "./exports.ts";

let site, admin, customer, other, developer, file, folder, first;
const log = randomBytes(1_500_000);

function folderWith(files) {
  const root = temporaryFolder();
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    writeFileSync(join(root, name), content);
  }
  return root;
}

const rich = `
  <alias>drafts</alias><version>2.1</version><target_milestone>---</target_milestone><priority>Highest</priority>
  <keywords>crash, regression</keywords><status_whiteboard>[triage]</status_whiteboard><deadline>2010-02-01</deadline>
  <assigned_to name="Sam Sample">info</assigned_to><cc>pat@example.test</cc><qa_contact name="Quinn">admin</qa_contact>
  <dependson>72</dependson><see_also>https://example.test/1</see_also><estimated_time>2.50</estimated_time><votes>3</votes>
  <cf_customer>Nord AG</cf_customer><cf_browser>---</cf_browser><cf_colours>red</cf_colours><cf_colours>green</cf_colours>
  <cf_status>odd</cf_status><flag name="approval" status="?" setter="pat@example.test" requestee="admin"/>
  ${commentXml("First &lt;b&gt;line&lt;/b&gt;\n*second* line", { who: '<who name="Renée Exemple">info</who>' })}
  ${commentXml("Insiders only", { secret: true })}
  ${commentXml("Created attachment 8", { more: "<attachid>8</attachid>" })}
  ${attachmentXml(8, log)}${attachmentXml(9, null, { secret: true })}`;

beforeAll(async () => {
  ({ site, admin, customer, other, developer, file } = await startTracker({ services: serviceNames }));
  folder = folderWith({
    LICENSE: "Permission is granted",
    "one.xml": exportXml([
      '<bug error="NotFound"><bug_id>70</bug_id></bug>',
      bugXml(71, { status: "ASSIGNED", more: rich }),
      bugXml(72, { status: "CLOSED", resolution: "DUPLICATE", more: "<dup_id>20</dup_id><blocked>71</blocked>" }),
    ]),
    "deeper/still/two.xml": exportXml([
      bugXml(73, { more: `<group id="4">security</group><cc>pat@example.test</cc>${commentXml("Restricted")}` }),
      bugXml(74, {
        more: '<group id="4">security</group><cc>pat@example.test</cc><cclist_accessible>0</cclist_accessible>',
      }),
    ]),
  });
  first = await site.cli(["import", folder]);
});

test("it shows progress, and ends with counts and a reason for each thing skipped", () => {
  expect(first.code, first.stderr).toBe(0);
  expect(first.stderr).toMatch(/Importing +█+ 100%/);
  expect(first.stdout).toContain(
    "Imported 4 bugs from 3 files, with 4 comments (2 of them descriptions), 2 attachments and 1 duplicate.",
  );
  expect(first.stdout).toContain("Created 1 product, 3 people, 1 group, 3 fields");
  expect(first.stdout).toContain("one.xml: bug 70 was not found");
  expect(first.stdout).toContain("LICENSE: not an export");
});

test("a bug keeps its number, people, times, links and fields, known or not", async () => {
  const bug = await ok(developer.get("/bugs/71"));
  expect(bug).toMatchObject({
    ...{
      key: "MAILER-71",
      alias: "drafts",
      status: "ASSIGNED",
      open: true,
      component: "Folders",
      version: "2.1",
      milestone: null,
    },
    ...{
      priority: "Highest",
      keywords: ["crash", "regression"],
      whiteboard: "[triage]",
      deadline: "2010-02-01",
      votes: 3,
    },
    ...{ createdAt: "2009-03-01T09:00:00.000Z", updatedAt: "2010-01-01T00:00:00.000Z", estimatedHours: 2.5 },
    ...{ cc: ["pat"], dependsOn: [72], seeAlso: ["https://example.test/1"], flags: ["approval?(admin-2)"] },
  });
  expect(bug.fields).toEqual({ customer: "Nord AG", colours: "red, green", cf_status: "odd" });
  expect(await ok(developer.get("/bugs/72"))).toMatchObject({
    open: false,
    description: "",
    duplicateOf: 20,
    blocks: [71],
  });
  expect((await ok(developer.get("/bugs/71/comments"))).items).toMatchObject([
    { number: 1, author: bug.assignee, createdAt: "2009-03-02T16:30:15.000Z", private: true },
    { number: 2, format: "plain" },
  ]);
  expect((await other.page("/bugs/MAILER-71")).body).toContain("First &lt;b&gt;line&lt;/b&gt;\n*second* line");
  expect((await ok(developer.get("/bugs?q=insiders"))).items.map(({ id }) => id)).toEqual([71]);
});

test("attachments keep their numbers and content, and one without content says so", async () => {
  expect((await other.get("/attachments/8/content")).bytes.equals(log)).toBe(true);
  expect(await ok(developer.get("/attachments/9"))).toMatchObject({
    hasContent: false,
    size: 4096,
    private: true,
    author: "pat",
  });
  await failure(developer.get("/attachments/9/content"), 404, "attachmentHasNoContent");
});

test("what was private or restricted stays so", async () => {
  expect((await ok(other.get("/bugs/71/comments"))).items).toHaveLength(1);
  await failure(other.get("/attachments/9"), 404, "noSuchAttachment");
  const statuses = (person) => Promise.all([73, 74].map(async (id) => (await person.get(`/bugs/${id}`)).status));
  expect(await statuses(developer)).toEqual([404, 404]);
  expect(await statuses(customer)).toEqual([200, 404]);
  await ok(admin.put("/groups/security/members/sam"));
  expect(await statuses(developer)).toEqual([200, 200]);
});

test("one login with two names is two people, a bare login is no local account, and none can sign in", async () => {
  const { reporter, assignee, qaContact } = await ok(developer.get("/bugs/71"));
  const people = await Promise.all([reporter, assignee, qaContact].map((login) => ok(admin.get(`/users/${login}`))));
  expect(people).toMatchObject(
    ["Renée Exemple", "Sam Sample", "Quinn"].map((name) => ({ name, state: "imported", email: null })),
  );
  await failure(site.api().post("/sessions", { login: reporter, password: "" }), 401, "signInFailed");
  await failure(admin.post(`/users/${reporter}/invitation`, {}), 400, "required");
  expect((await ok(admin.post(`/users/${reporter}/invitation`, { email: "renee@example.test" }))).state).toBe(
    "invited",
  );
});

test("new statuses are usable, new bugs are numbered after the imported ones, and the import sent no mail", async () => {
  for (const status of ["NEW", "ASSIGNED", "RESOLVED", "CLOSED", "NEW"])
    await ok(developer.patch("/bugs/71", { status }));
  await ok(developer.patch("/bugs/72", { status: "ASSIGNED" }));
  expect(
    await file(developer, { product: "Mailer", component: "Folders", cc: ["pat"], summary: "Afterwards" }),
  ).toMatchObject({
    id: 75,
    key: "MAILER-75",
  });
  await site.mail.waitFor(({ subject }) => subject.includes("MAILER-75"));
  expect(site.mail.all().filter(({ subject }) => /MAILER-7[34]/.test(subject))).toEqual([]);
});

test("running it again adds nothing", async () => {
  const { cursor } = await ok(admin.get("/events?limit=1000"));
  const again = await site.cli(["import", folder]);
  expect(again.code).toBe(0);
  expect(again.stdout).toMatch(
    /Imported 0 bugs.*Created 0 products, 0 people.*Skipped 4 bugs that were already imported/s,
  );
  expect((await ok(admin.get(`/events?after=${cursor}`))).items).toEqual([]);
});

test("a bug whose number is taken gets another without taking a later one's, and links follow it", async () => {
  const elsewhere = { product: "Kiosk", created: "2015-05-05 05:05 +0000" };
  const second = folderWith({
    "75.xml": exportXml([bugXml(75, elsewhere)], { site: "https://second.example.test/" }),
    "76.xml": exportXml([bugXml(76, { ...elsewhere, more: "<dependson>75</dependson>" })], {
      site: "https://second.example.test/",
    }),
  });
  expect((await site.cli(["import", second])).stdout).toContain(
    "the number 75 was taken, so that bug is now 77, with the key KIOSK-75",
  );
  expect(await ok(developer.get("/bugs/76"))).toMatchObject({ key: "KIOSK-76", dependsOn: [77] });
  expect((await ok(developer.get("/bugs/BZ-75"))).id).toBe(77);
  expect((await ok(developer.get("/bugs/75"))).summary).toBe("Afterwards");
});

test("a text longer than the limit for new comments is kept whole", async () => {
  const [long, huge] = ["long ".repeat(60_000), "huge ".repeat(500_000)];
  await site.cli(["import", folderWith({ "90.xml": bugXml(90, { more: commentXml(long) + commentXml(huge) }) })]);
  expect((await ok(developer.get("/bugs/90"))).description).toBe(long);
  const [attachment] = (await ok(developer.get("/bugs/90/attachments"))).items;
  expect((await developer.get(`/attachments/${attachment.id}/content`)).body).toBe(huge);
});

test("a broken file, a missing path and a folder with no export each fail, and say why", async () => {
  const broken = await site.cli([
    "import",
    folderWith({ "a.xml": `<bugzilla>${bugXml(91)}<bug><bug_id>92` }),
    "no-such-folder",
  ]);
  expect(broken.code).toBe(1);
  expect(broken.stdout).toMatch(
    /no-such-folder: there is no such file.*a\.xml: line 8 is not well-formed.*Imported 1 bug /s,
  );
  const empty = await site.cli(["import", folderWith({ "bugs.tar.xz": "x" })]);
  expect(empty).toMatchObject({ code: 1, stdout: expect.stringContaining("Unpack it") });
  await failure(developer.post("/imports", "x"), 403, "administratorsOnly");
  await failure(admin.post("/imports", "not a tar archive"), 400, "notAnArchive");
});
