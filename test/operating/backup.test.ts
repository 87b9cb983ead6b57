import { existsSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { serviceNames } from "@lacewing/contracts";
import { beforeAll, expect, test } from "vitest";
import { verifyBackup } from "../../deploy/cli/src/backup/archive.ts";
import { runCommand, startSite, temporaryFolder } from "../harness/index.ts";
import { newInstallation } from "../start/installation.ts";
import { ok, startTracker } from "../tracker/tracker.ts";

const banner = "templates/en/custom/global/banner.html.ejs";
const attachment = Buffer.from(Array.from({ length: 300_000 }, (_, n) => n % 251));
const backup = join(temporaryFolder(), "site.tgz");
let source;

beforeAll(async () => {
  source = await startTracker({ services: serviceNames, files: { [banner]: "<p>Our own banner</p>" } });
  const { site, developer, file } = source;
  await file(developer, { summary: "Grüße aus dem Backup", description: "Kept whole", cc: ["pat"] });
  await ok(developer.post("/bugs/WEB-1/comments", { text: "For insiders", private: true }));
  await ok(developer.post("/bugs/WEB-1/attachments?filename=all.bin", attachment));
  await site.stopSmtp();

  const comment = () => ok(developer.patch("/bugs/WEB-1", { comment: "Meanwhile" }));
  await comment();
  let writing = true;
  const writer = (async () => {
    while (writing) await comment();
  })();
  const { code, output } = await site.cli(["backup", process.env.WRITE_BACKUP ?? backup]);
  writing = false;
  await writer;
  expect(code, output).toBe(0);
});

/** Restores into a site that has never run, and starts it. */
async function restored(file) {
  const site = await startSite({ services: [], admin: false });
  const { code, output } = await site.cli(["restore", file]);
  expect(code, output).toBe(0);
  for (const name of serviceNames) await site.startService(name);
  const signIn = async (login) =>
    site.api((await ok(site.api().post("/sessions", { login, password: `${login}'s own password` }))).token);
  return { site, sam: await signIn("sam"), pat: await signIn("pat") };
}

test("only its owner can read a backup", () => expect(statSync(backup).mode & 0o777).toBe(0o600));

test.each([
  ["taken while the site is in use", backup],
  ["of release 0.1.0", join(import.meta.dirname, "fixtures/backup-0.1.0.tgz")],
])("a backup %s restores whole, as of one moment, and sends no old mail", async (_, file) => {
  const { site, sam, pat } = await restored(file);
  const bug = await ok(sam.get("/bugs/WEB-1"));
  const comments = (await ok(sam.get("/bugs/WEB-1/comments?limit=1000"))).items;
  const events = (await ok(sam.get("/events?limit=1000"))).items.filter(({ type }) =>
    /bug\.(created|changed)/.test(type),
  );
  const history = (await ok(sam.get("/bugs/WEB-1/history?limit=1000"))).items;
  expect(comments.length).toBeGreaterThan(1);
  expect(bug).toMatchObject({
    summary: "Grüße aus dem Backup",
    description: "Kept whole",
    commentCount: comments.length - 1,
  });
  // The private comment took no revision.
  expect(bug.revision).toBe(history.length - 1);
  expect(events).toHaveLength(history.length);
  expect((await sam.get("/attachments/1/content")).bytes.equals(attachment)).toBe(true);
  expect((await pat.page("/bugs/WEB-1")).body).toContain("Our own banner");
  expect((await ok(sam.get("/bugs?q=insiders"))).total).toBe(1);
  expect((await ok(pat.get("/bugs?q=insiders"))).total).toBe(0);
  expect(existsSync(join(site.home, "data/mongodb"))).toBe(false);

  expect((await ok(sam.post("/bugs", { product: "WEB", summary: "Afterwards", cc: ["pat"] }))).key).toBe("WEB-2");
  await site.mail.waitFor(({ subject }) => subject.includes("Afterwards"));
  expect(site.mail.all()).toHaveLength(1);
  expect((await ok(sam.get("/reports/counts"))).rows.at(-1).cells[0].value).toBe(2);
  await site.stop();
});

test("a damaged file and a site with data are refused, and nothing changes", async () => {
  const bytes = readFileSync(backup);
  const flipped = Buffer.from(bytes);
  flipped[bytes.length >> 1] ^= 1;
  for (const content of [bytes.subarray(0, -9), flipped, "Not a backup"]) {
    writeFileSync(`${backup}.bad`, content);
    expect(await source.site.cli(["restore", `${backup}.bad`])).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/is damaged/),
    });
  }
  expect(await source.site.cli(["restore", backup])).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/has data/),
  });
  await ok(source.developer.get("/bugs/WEB-1"));
});

test("a running `lacewing start` takes a backup in, and a stopped one can be backed up", {
  timeout: 120_000,
}, async () => {
  const installation = await newInstallation();
  const run = (...args) => runCommand(args, { env: installation.env });
  const command = await installation.start();
  expect(await run("restore", backup)).toMatchObject({ code: 0 });
  expect((await ok((await installation.signIn()).get("/bugs/WEB-1"))).description).toBe("Kept whole");
  await command.stop();
  expect(await run("backup", `${backup}.again`)).toMatchObject({ code: 0 });
  expect(Object.keys((await verifyBackup(`${backup}.again`)).indexes)).toContain("bugs/entries");
  expect(installation.servers()).toEqual([]);
});
