import { randomBytes } from "node:crypto";
import { mkdirSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { runCommand, startSite, temporaryFolder } from "../harness/index.ts";
import { describeWithDisks, smallDisk } from "../harness/small-disk.ts";
import { ok, startTracker } from "../tracker/tracker.ts";
import { newInstallation } from "./installation.ts";
import { startVendorMirror } from "./vendor-mirror.ts";

const isFull = (folder) => `the disk that holds ${folder} is full`;
/** The reports' copy follows through NATS. */
const countedBy = async (admin) => (await admin.get("/reports/counts")).body.rows?.at(-1).cells[0].value;

describeWithDisks("on a full disk", () => {
  test("a start says so, whether MongoDB or the very first file finds no room", async () => {
    const disk = smallDisk(1);
    const site = await newInstallation({ env: { LACEWING_HOME: disk.folder } });
    expect(await site.refusal()).toContain(`could not start: ${isFull(join(disk.folder, "data/mongodb"))}`);
    disk.fill();
    expect(await site.refusal()).toContain(isFull(join(disk.folder, "data")));
    expect(site.servers()).toEqual([]);
  });

  test("so does a start with too little room for a journal or for indexes, and the next with room goes on", async () => {
    const disk = smallDisk(1_000);
    const site = await newInstallation({ env: { LACEWING_HOME: disk.folder } });
    const full = isFull(join(disk.folder, "data/mongodb"));
    // NATS starts at the same time, and on this disk it could be the first to find no room.
    mkdirSync(join(disk.folder, "data"), { recursive: true });
    symlinkSync(temporaryFolder(), join(disk.folder, "data/nats"));
    disk.fill(40);
    const refusal = await site.refusal();
    disk.free();
    const { version } = JSON.parse(readFileSync(join(disk.folder, "data/mongodb/last-start.json"), "utf8"));
    // An older version can start, and runs out of room only when the first service writes.
    const failing = Number.parseInt(version, 10) >= 8 ? "MongoDB " : "";
    expect(refusal).toContain(`${failing}could not start: ${full}`);
    // Older versions build indexes in whatever room there is.
    if (Number.parseInt(version, 10) >= 8) {
      disk.fill(450);
      expect(await site.refusal()).toContain(`The auth service could not start: ${full}`);
      disk.free();
    }
    await (await site.start()).stop();
  });

  test("a download says so, and leaves nothing", async () => {
    const disk = smallDisk(4);
    const program = Buffer.alloc(8 * 2 ** 20);
    const mirror = await startVendorMirror({ mongod: program, "nats-server": program });
    const site = await newInstallation({ env: { ...mirror.env, PATH: "", XDG_CACHE_HOME: disk.folder } });
    expect(await site.refusal()).toContain(`could not be obtained: ${isFull(join(disk.folder, "lacewing"))}`);
    expect(readdirSync(join(disk.folder, "lacewing"))).toEqual([]);
  });

  test("a backup, an export and a restore say so, and leave no half of a file", async () => {
    const files = { "templates/skins/contrib/large/picture.txt": randomBytes(2 ** 20).toString("hex") };
    const services = ["auth", "bugs", "notifications", "reports", "gateway"];
    const { site, developer, file } = await startTracker({ files, services });
    const bug = await file(developer);
    await ok(developer.post(`/bugs/${bug.id}/attachments?filename=large.bin`, randomBytes(2 * 2 ** 20)));
    const { folder } = smallDisk(1);
    for (const command of ["backup", "export"]) {
      const { code, stderr } = await site.cli([command, join(folder, "site.tgz")]);
      expect([code, stderr]).toEqual([1, expect.stringContaining(isFull(folder))]);
      expect(readdirSync(folder)).toEqual([]);
    }

    const backup = join(temporaryFolder(), "site.tgz");
    expect((await site.cli(["backup", backup])).code).toBe(0);
    const { LACEWING_MONGODB_URL, LACEWING_NATS_URL } = (await startSite({ services: [], admin: false })).env;
    const env = { LACEWING_MONGODB_URL, LACEWING_NATS_URL, LACEWING_HOME: folder };
    const { code, stderr } = await runCommand(["restore", backup], { env });
    const skin = join(folder, "templates/skins/contrib/large");
    expect([code, stderr]).toEqual([1, expect.stringContaining(isFull(skin))]);
    expect(readdirSync(skin)).toEqual([]);
  });

  test("NATS goes on once there is room", async () => {
    const disk = smallDisk(100);
    const home = temporaryFolder();
    mkdirSync(join(home, "data"));
    symlinkSync(disk.folder, join(home, "data/nats"));
    const site = await newInstallation({ env: { LACEWING_HOME: home } });
    const command = await site.start();
    const admin = await site.signIn();
    await ok(admin.post("/products", { key: "WEB", name: "Web" }));

    disk.fill();
    for (let count = 0; count < 30; count++) await ok(admin.post("/bugs", { product: "WEB", summary: "Meanwhile" }));
    await command.waitFor(/The disk that holds \S+data\/nats is full/);
    disk.free();
    await command.waitFor(/NATS is running again/);
    await expect.poll(() => countedBy(admin)).toBe(30);
    await command.stop();
  }, 120_000);

  test("a running site tells its operator and its users, and goes on with nothing lost once there is room", async () => {
    const disk = smallDisk(1_000);
    const site = await newInstallation({ env: { LACEWING_HOME: disk.folder } });
    const command = await site.start();
    const admin = await site.signIn();
    await ok(admin.post("/products", { key: "WEB", name: "Web" }));
    const bug = await ok(admin.post("/bugs", { product: "WEB", summary: "Before" }));

    disk.fill();
    await command.waitFor(/The disk that holds \S+data\/mongodb is full/);
    await command.waitFor(/The disk that holds \S+data\/nats is full/);
    expect((await admin.page("/admin/status")).body).toContain("The disk that holds data/mongodb is full");
    // MongoDB writes on into the journal that it has set aside.
    const stored = [];
    let refusal;
    while (!refusal) {
      const answer = await admin.post(`/bugs/${bug.id}/attachments?filename=large.bin`, randomBytes(8 * 2 ** 20));
      if (answer.status === 201) stored.push(answer.body.id);
      else refusal = answer;
    }
    const detail = expect.stringContaining("The disk that holds data/mongodb is full");
    expect(refusal).toMatchObject({ status: 503, body: { code: "diskFull", detail } });
    await command.waitFor(/MongoDB has stopped: the disk that holds \S+ is full/);

    disk.free();
    await command.waitFor(/MongoDB is running again/);
    await command.waitFor(/NATS is running again/);
    await expect.poll(async () => (await admin.post("/bugs", { product: "WEB", summary: "After" })).status).toBe(201);
    const attachments = (await ok(admin.get(`/bugs/${bug.id}/attachments`))).items.map(({ id }) => id);
    expect(attachments).toEqual(expect.arrayContaining(stored));
    const { total } = await ok(admin.get("/bugs"));
    await expect.poll(() => countedBy(admin)).toBe(total);
    expect((await command.stop()).code).toBe(0);
  }, 300_000);
});
