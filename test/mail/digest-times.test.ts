import { toLocalTime } from "@lacewing/contracts";
import { beforeAll, expect, test } from "vitest";
import { openForm } from "../tracker/forms.ts";
import { ok, startTracker } from "../tracker/tracker.ts";
import { header, loginOf } from "./mail-steps.ts";

let site, admin, customer, other, developer, file;
/** Far from the present hour in each zone that is used here, so that no digest leaves meanwhile. */
const digestHour = (new Date().getUTCHours() + 16) % 24;
const clock = (hour) => `${String(hour).padStart(2, "0")}:00`;

beforeAll(async () => {
  const services = ["auth", "bugs", "notifications", "gateway"];
  ({ site, admin, customer, other, developer, file } = await startTracker({ services }));
});

const setDefaults = (given) => ok(admin.patch("/preference-defaults", given));

/** The page, the API and the queue must all give this hour and zone. */
async function expectDigest(person, hour, timeZone) {
  async function dueAt() {
    const digest = (await ok(admin.get("/mail?state=waiting"))).items.find(({ to }) => to === person.login);
    return digest?.dueAt && toLocalTime(digest.dueAt, timeZone).slice(-5);
  }
  await expect.poll(dueAt).toBe(clock(hour));
  expect(await ok(person.get("/me/mail"))).toMatchObject({ digestHour: hour, timeZone });
  expect((await person.page("/settings/mail")).body).toContain(
    `selected>As one digest a day, at ${hour}:00 (${timeZone})`,
  );
}

test("a digest follows its reader's zone, however that changes", async () => {
  await ok(customer.patch("/me/mail", { digest: true, digestHour }));
  await ok(customer.patch("/me", { timeZone: "Asia/Tokyo" }));
  await file(developer, { cc: ["pat"] });
  await expectDigest(customer, digestHour, "Asia/Tokyo");

  await (await openForm(customer, "/settings")).save({ timeZone: "Asia/Kolkata" });
  await expectDigest(customer, digestHour, "Asia/Kolkata");
  await setDefaults({ values: { timeZone: "Europe/Kyiv" }, locked: ["timeZone"] });
  await expectDigest(customer, digestHour, "Europe/Kyiv");
  await setDefaults({ locked: [] });
  await expectDigest(customer, digestHour, "Asia/Kolkata");
  await ok(customer.patch("/me", { timeZone: null }));
  await expectDigest(customer, digestHour, "Europe/Kyiv");

  await site.stopService("notifications");
  await setDefaults({ values: { timeZone: "Asia/Kathmandu" } });
  await site.startService("notifications");
  await expectDigest(customer, digestHour, "Asia/Kathmandu");
});

test("the site's default digest goes in each person's zone, follows its hour, and leaves when it is turned off", async () => {
  const { wanted } = await ok(other.get("/me/mail"));
  const mail = { wanted, ownChanges: false, digest: true, digestHour };
  await setDefaults({ mail });
  await ok(other.patch("/me", { timeZone: "Asia/Yangon" }));
  await file(developer, { cc: ["olive"] });
  await expectDigest(other, digestHour, "Asia/Yangon");

  const later = (digestHour + 1) % 24;
  await setDefaults({ mail: { ...mail, digestHour: later }, locked: ["mail"] });
  await expectDigest(other, later, "Asia/Yangon");
  await expectDigest(customer, later, "Asia/Kathmandu");

  await setDefaults({ mail: null, locked: [] });
  expect(loginOf(await site.mail.waitFor((each) => header(each, "X-Lacewing-Type") === "digest"))).toBe("olive");
  await expectDigest(customer, digestHour, "Asia/Kathmandu");
});

test("a French digest shows why each bug is in it, and nothing of one that was muted meanwhile", async () => {
  const zoe = await site.person("zoe", "developer");
  await ok(zoe.patch("/me", { language: "fr", timeZone: "UTC" }));
  await ok(zoe.patch("/me/mail", { digest: true, digestHour }));
  const muted = await file(developer, { summary: "Noisy", cc: ["zoe"] });
  await file(developer, { summary: "Wanted", description: "For @zoe", flags: ["review?(zoe)"] });
  const gathered = async () => (await ok(admin.get("/mail?state=waiting"))).items.find(({ to }) => to === "zoe")?.bugs;
  await expect.poll(gathered).toHaveLength(2);

  await ok(zoe.put(`/bugs/${muted.key}/watch`, { state: "muted" }));
  await ok(zoe.patch("/me/mail", { digest: false }));
  const { text } = await site.mail.waitFor((mail) => loginOf(mail) === "zoe");
  expect(text).toMatch(/créé\u00a0: Wanted.*review\?\(zoe\).*For @zoe.*recevez\u00a0: http/s);
  expect(text).not.toContain("Noisy");
});
