import { isTimeZone } from "@lacewing/contracts";
import { beforeAll, expect, test } from "vitest";
import { connectDatabase } from "../../libs/service/src/storage/database.ts";
import { timeZonesToOffer } from "../../services/gateway/src/settings/time-zones.ts";
import { openForm } from "../tracker/forms.ts";
import { ok, startTracker } from "../tracker/tracker.ts";

let site, admin, customer;

beforeAll(async () => {
  ({ site, admin, customer } = await startTracker());
});

async function zoneChoice(person, path) {
  const [select] = /<select[^>]*name="timeZone".*?<\/select>/s.exec((await person.page(path)).body);
  return { select, selected: /<option value="([^"]*)"[^>]* selected/.exec(select)?.[1] };
}

test("every zone is offered once, under today's name", () => {
  const offered = timeZonesToOffer([]);
  const cities = offered.map((zone) => zone.split("/").at(-1));
  expect(cities).toEqual(expect.arrayContaining(["Kolkata", "Kyiv", "Ho_Chi_Minh", "Kathmandu", "Yangon", "Nuuk"]));
  for (const old of ["Calcutta", "Kiev", "Saigon", "Katmandu", "Rangoon", "Godthab"]) expect(cities).not.toContain(old);
  expect(offered.filter((zone) => !isTimeZone(zone))).toEqual([]);

  const asNodeNames = (timeZone) => new Intl.DateTimeFormat("en", { timeZone }).resolvedOptions().timeZone;
  expect(offered.slice(1).map(asNodeNames).sort()).toEqual(Intl.supportedValuesOf("timeZone").map(asNodeNames).sort());
});

test.each(["Europe/Kyiv", "Asia/Calcutta", "US/Eastern"])("%s is accepted, shown and kept", async (timeZone) => {
  await ok(customer.patch("/me", { timeZone }));
  const { select, selected } = await zoneChoice(customer, "/settings");
  expect(selected).toBe(timeZone);
  expect(select).toContain('value="Asia/Kolkata"');
  await (await openForm(customer, "/settings")).save({ name: timeZone, timeZone: selected });
  expect(await ok(customer.get("/me"))).toMatchObject({ name: timeZone, chosen: { timeZone } });
});

test("the site's default is named under an old name too", async () => {
  await ok(admin.patch("/preference-defaults", { values: { timeZone: "Europe/Kiev" } }));
  expect((await zoneChoice(admin, "/admin/preferences")).selected).toBe("Europe/Kiev");
  expect((await zoneChoice(customer, "/settings")).select).toMatch(/<option value=""[^>]*>[^<]*Europe\/Kiev/);
});

test("a zone is shown once, in whatever case it is given or was stored", async () => {
  async function expectOnce(zone) {
    const { select, selected } = await zoneChoice(customer, "/settings");
    expect(selected).toBe(zone);
    expect(select.toLowerCase().split(`value="${zone.toLowerCase()}"`)).toHaveLength(2);
  }
  await ok(admin.patch("/preference-defaults", { values: { timeZone: "EUROPE/KYIV" } }));
  expect((await ok(customer.patch("/me", { timeZone: "europe/kyiv" }))).chosen.timeZone).toBe("Europe/Kyiv");
  await expectOnce("Europe/Kyiv");

  const db = await connectDatabase("auth", site.settings.mongodbUrl);
  await db.collection("people").updateOne({ login: customer.login }, { $set: { "preferences.timeZone": "utc" } });
  await db.close();
  await expectOnce("UTC");
});
