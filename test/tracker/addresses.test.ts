import { serviceNames } from "@lacewing/contracts";
import { beforeAll, expect, test, vi } from "vitest";
import { openForm } from "./forms.ts";
import { failure, ok, startTracker } from "./tracker.ts";
import { addressesTelling, walk } from "./walk.ts";

// Every address that must stay hidden is at this domain, and nothing asks for it.
const DOMAIN = /zzprivate/;
const RITA = "rita@zzprivate.test";
const PASSWORD = "a password of her own";
const IMPORTED = `<bugzilla><bug><bug_id>2</bug_id><short_desc>From before</short_desc><product>Web shop</product>
  <component>General</component><bug_status>CONFIRMED</bug_status><creation_ts>2020-01-01 10:00:00 +0000</creation_ts>
  <reporter name="Ivan (ivan@zzprivate.test)">ivan@zzprivate.test</reporter><cc>info@zzprivate.test</cc><cc>info@two.zzprivate.test</cc>
</bug></bugzilla>`;

const tour = {
  values: {
    ...{ bug: [1, 2], attachment: [1], product: ["WEB"], field: ["component"], value: ["General"], group: ["all"] },
    ...{ id: ["1"], search: ["1"], name: ["default.txt"], extension: ["none"], "templates/kind": ["relnotes"] },
    ...{ "reports/kind": ["counts"], restField: ["component"], productNumber: [1], commentNumber: [1] },
  },
  queries: ["", "assignee:", "cc:in", "reporter:rita", "reporter:ritta@", "reporter:rita@zz", "sort:assignee"],
  more: [
    ...["", "ri", "rita@", "rita@zz", "i"].flatMap((q) => [`/api/v1/people?q=${q}`, `/rest/user?match=${q}`]),
    ...["html", "csv", "json", "rss", "rdf"].map(
      (ctype) => `/bugs?q=&columns=reporter,assignee,cc,flags&ctype=${ctype}`,
    ),
    ...["/bugs/1?ctype=xml", "/bugs/2?ctype=xml", "/bugs/1?ctype=json", "/bugs/new?product=WEB"],
    ...[
      "/api/v1/reports/counts?rows=assignee",
      "/api/v1/reports/counts/csv?rows=reporter",
      "/reports/counts?rows=reporter",
    ],
    ...["/api/v1/fields/component/values?product=WEB", "/rest/product?type=accessible"],
  ],
};

let site, admin, developer, other, rita, masked;
beforeAll(async () => {
  ({ site, admin, developer, other } = await startTracker({
    services: serviceNames,
    env: { LACEWING_SELF_REGISTRATION: "true" },
  }));
  await ok(admin.patch("/products/WEB", { visibility: "anyone" }));
  await ok(site.api().post("/registrations", { email: RITA }));
  const [, code] = /code=([\w-]+)/.exec((await site.mail.waitFor(({ recipients }) => recipients.includes(RITA))).text);
  rita = site.api((await ok(site.api().post("/registrations/confirm", { code, password: PASSWORD }))).token);

  await ok(admin.post("/groups", { name: "all", rights: ["groups", "settings"] }));
  for (const user of [RITA, "sam"]) await ok(admin.put(`/groups/all/members/${user}`));
  await ok(
    admin.patch("/fields/component/values/General", { product: "WEB", defaultAssignee: RITA, defaultCc: [RITA] }),
  );
  await ok(other.post("/watches", { product: "WEB" }));
  await ok(rita.post("/bugs", { product: "WEB", summary: "Kumquat jam", description: "Mine" }));
  await ok(rita.post("/bugs/1/attachments?filename=a.txt", "text"));
  await ok(rita.post("/searches", { name: "Ours", q: "is:open", group: "all" }));
  await ok(admin.patch("/attachments/1", { flags: [`review?(${RITA})`] }));
  await ok(admin.patch("/bugs/1", { flags: [`review?(${RITA})`], qaContact: RITA }));
  await ok(rita.post("/bugs/1/comments", { text: "The last word" }));
  const staged = `/staged-imports/${(await ok(admin.post("/staged-imports?name=old.xml", IMPORTED))).id}`;
  const state = async () => (await ok(admin.get(staged))).state;
  await vi.waitUntil(async () => (await state()) === "previewed", { timeout: 30_000 });
  await ok(admin.post(`${staged}/runs`, { dryRun: false }));
  await vi.waitUntil(async () => (await admin.get("/bugs/2")).status === 200, { timeout: 30_000 });

  masked = (await ok(other.get("/bugs/1"))).reporter;
  await ok(other.post("/watches", { person: masked }));
  const entries = (await ok(other.get("/bugs/1/history"))).items.map(({ id }) => id);
  Object.assign(tour.values, { comment: entries, entry: entries, user: [masked] });
  await site.mail.waitFor(({ recipients, text }) => recipients.includes(other.email) && text.includes("The last word"));
});

test.each(["a visitor", "a customer", "a developer who edits groups and settings"])(
  "no route gives %s an address",
  async (who) => {
    const person = { "a visitor": site.api(), "a customer": other }[who] ?? developer;
    const answers = await walk(person, tour);
    expect(answers["/bugs/1"]).toContain(masked);
    expect(answers["/rest/bug/2"]).toContain("ivan-");
    expect(addressesTelling(answers, DOMAIN)).toEqual([]);
  },
);

test("those who edit people get the addresses on the same walk, and each person their own", async () => {
  expect(addressesTelling(await walk(admin, tour), DOMAIN)).toEqual(
    expect.arrayContaining([
      ...["/api/v1/people", "/api/v1/bugs/1", "/api/v1/events", "/api/v1/groups/all/members", "/api/v1/mail"],
      ...["/bugs/1", "/rest/bug/2", "/rest/bug/1/history", "/api/v1/reports/counts?rows=assignee"],
    ]),
  );
  expect((await ok(rita.get("/bugs/1"))).reporter).toBe(RITA);
  expect(JSON.stringify(await ok(rita.get("/bugs/2")))).not.toMatch(DOMAIN);
});

test("nobody's mail gives it away", () => {
  const received = site.mail.all().filter(({ recipients }) => !recipients.includes(RITA));
  expect(received.length).toBeGreaterThan(0);
  expect(JSON.stringify(received)).not.toMatch(DOMAIN);
});

test("an address cannot be guessed letter by letter", async () => {
  const found = async (person, q) => (await ok(person.get(`/people?q=${q}`))).items.map(({ login }) => login);
  expect(await found(admin, "rita@z")).toEqual([RITA]);
  expect(await found(other, "rita@z")).toEqual([]);
  expect([await found(other, "rit"), await found(other, masked)]).toEqual([[masked], [masked]]);
  expect((await other.get("/bugs?q=reporter:rita@z")).status).toBe(400);
});

test("nobody can take a masked login as their own", async () => {
  await failure(admin.post("/users", { login: masked.toUpperCase(), email: "twin@example.test" }), 409, "nameTaken");
  await failure(admin.patch("/users/olive", { login: masked }), 409, "nameTaken");
  await ok(admin.post("/users", { login: masked.replace("rita", "ruth"), email: "ruth@example.test" }));
});

test("a masked login works wherever a login does, and tells two people of one local part apart", async () => {
  expect(masked).toMatch(/^rita-[0-9a-f]{6}$/);
  expect(new Set((await ok(other.get("/bugs/2"))).cc).size).toBe(2);
  expect((await ok(site.api().get(`/bugs?q=reporter:${masked}`))).items.map(({ id }) => id)).toEqual([1]);
  await ok(developer.patch("/bugs/2", { assignee: masked }));
  expect((await ok(admin.get("/bugs/2"))).assignee).toBe(RITA);
  await ok(developer.patch("/bugs/2", { assignee: null }));

  await ok(developer.post("/bugs/2/comments", { text: `Over to @${masked}` }));
  await site.mail.waitFor(({ recipients, text }) => recipients.includes(RITA) && text.includes("Over to"));

  const { id } = await ok(admin.get("/fields/component/values/General?product=WEB"));
  expect((await (await openForm(developer, `/admin/values/${id}`)).save()).status).toBe(303);
  expect((await ok(admin.get(`/fields/component/values/${id}`))).defaultCc).toEqual([RITA]);
  await ok(site.api().post("/sessions", { login: RITA, password: PASSWORD }));
});
