import { beforeAll, expect, test } from "vitest";
import { freePort } from "../../deploy/cli/src/servers/free-port.ts";
import { fill, follow, press, startBrowsing } from "../browser/browsing.ts";
import { apiClient } from "../harness/api-client.ts";
import { startSite } from "../harness/index.ts";
import { startInProcess } from "../harness/run-services.ts";
import { failure, ok } from "../tracker/tracker.ts";

let site, admin, visit;
const attempt = ({ login, password }) => site.api().post("/sessions", { login, password });
const mailTo = (address) => site.mail.waitFor(({ recipients }) => recipients.includes(address));

beforeAll(async () => {
  site = await startSite({ env: { LACEWING_SELF_REGISTRATION: "true" } });
  ({ admin } = site);
  await ok(admin.post("/products", { key: "WEB", name: "Web" }));
  visit = await startBrowsing(site);
});

test("a temporary password works once, forces a new one, and leaves the old one until then", async () => {
  const pat = await site.person("pat");
  const page = await visit(null);
  await page.goto(`${site.url}/settings/keys`);
  await follow(page, "Forgot your password?");
  await page.fill("[name=login]", pat.email);
  await press(page, "Mail me a temporary password");
  const [password] = /\w{5}(-\w{5}){3}/.exec((await mailTo(pat.email)).text);
  await ok(attempt(pat));

  await page.fill("[name=login]", "pat");
  await page.fill("[name=password]", password);
  await press(page, "Sign in");
  await failure(attempt({ login: "pat", password }), 401, "signInFailed");
  expect((await page.request.get(`${site.url}/api/v1/bugs`)).status()).toBe(403);
  await page.fill("[name=password]", "a password of my own");
  await press(page, "Change password");
  expect(page.url()).toBe(`${site.url}/settings/keys`);

  await failure(attempt(pat), 401, "signInFailed");
  await failure(pat.get("/me"), 401, "badCredentials");
  await ok(attempt({ login: "pat", password: "a password of my own" }));
  expect(JSON.stringify([await ok(admin.get("/mail")), await ok(admin.get("/audit"))])).not.toContain(password);
});

test("an unknown account, or one without a password here, gets the same answer and no mail", async () => {
  await ok(admin.post("/users", { login: "outside", email: "outside@example.test", invite: false }));
  const last = await site.person("last");
  for (const login of ["nobody", "outside", "last"])
    expect(await ok(site.api().post("/temporary-passwords", { login }))).toEqual({});
  await mailTo(last.email);
  expect(site.mail.all().flatMap(({ recipients }) => recipients)).not.toContain("outside@example.test");
});

test("someone registers with a link that is mailed to their address", async () => {
  const page = await visit(null);
  await page.goto(`${site.url}/login`);
  await follow(page, "Create an account");
  await page.fill("[name=email]", "new@example.test");
  await press(page, "Mail me the link");
  const [link] = /http\S+/.exec((await mailTo("new@example.test")).text);
  await failure(admin.get("/users/new@example.test"), 404, "noSuchPerson");

  await page.goto(link);
  await fill(page, { Name: "New Comer", Password: "chosen by its owner" });
  await press(page, "Create account");
  expect(await ok(admin.get("/users/new@example.test"))).toMatchObject({ name: "New Comer", role: "customer" });
  expect((await page.goto(link)).status()).toBe(404);
});

test("a key can be read-only, can expire and can be revoked", async () => {
  const keyFor = async (given) => ok(admin.post("/keys", { name: "script", ...given }));
  const reader = await keyFor({ readOnly: true });
  await ok(site.api(reader.key).get("/bugs"));
  await failure(site.api(reader.key).post("/bugs", { product: "WEB", summary: "No" }), 403, "readOnlyKey");
  await ok(admin.delete(`/keys/${reader.id}`));
  await failure(site.api(reader.key).get("/bugs"), 401, "badCredentials");

  const brief = await keyFor({ expiresAt: new Date(Date.now() + 4_000).toISOString() });
  await ok(site.api(brief.key).get("/me"));
  await expect.poll(async () => (await site.api(brief.key).get("/me")).status).toBe(401);
  await failure(admin.post("/keys", { name: "late", expiresAt: "2020-01-01T00:00:00Z" }), 400, "inThePast");
});

test("a single-access key opens one address as its owner, and starts no session", async () => {
  await ok(admin.post("/bugs", { product: "WEB", summary: "For insiders", private: true }));
  const { key, url } = await ok(
    admin.post("/keys", { name: "wiki", opens: "/reports/release-notes?product=WEB&q=is:open" }),
  );
  const open = (path) => site.api().page(path);
  const notes = await open(url.slice(site.url.length));
  expect(notes.body).toContain("For insiders");
  expect(notes.headers.get("set-cookie")).toBeNull();

  for (const path of [`/reports/release-notes?product=WEB&key=${key}`, `/bugs/1?key=${key}`])
    expect((await open(path)).status).toBe(401);
  await failure(site.api(key).get("/bugs/1"), 401, "badCredentials");
  await failure(admin.post("/keys", { name: "all", opens: "/admin/people" }), 400, "notAReport");
});

test("sessions are listed and revoked by their owner, and end at once on every gateway", async () => {
  const port = await freePort();
  const second = await startInProcess("gateway", { settings: { ...site.settings, port } });
  const kim = await site.person("kim");
  const [elsewhere, third] = [await ok(attempt(kim)), await ok(attempt(kim))].map(({ token }) =>
    apiClient(second.url, token),
  );
  const { id } = (await ok(elsewhere.get("/sessions"))).items.find(({ current }) => current);
  await failure(admin.delete(`/sessions/${id}`), 404, "noSuchSession");
  await ok(kim.delete(`/sessions/${id}`));
  await failure(elsewhere.get("/me"), 401, "badCredentials");

  await ok(third.get("/me"));
  await ok(admin.patch("/users/kim", { disabled: true }));
  await failure(third.get("/me"), 401, "badCredentials");
  await second.stop();
});

test("reset-admin lets a locked-out administrator in again", async () => {
  const other = await site.person("root", "manager", { administrator: true });
  for (let count = 0; count < 10; count++) await attempt({ login: "root", password: "wrong" });
  await ok(admin.patch("/users/root", { disabled: true }));
  await failure(attempt(other), 429, "tooManySignIns");

  expect(await site.cli(["reset-admin", "pat"])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("admin, root"),
  });
  const page = await visit(null);
  await page.goto(/http\S+/.exec((await site.cli(["reset-admin", "root"])).stdout)[0]);
  await page.fill("[name=password]", "let me in again");
  await press(page, "Change password");
  await ok(attempt({ login: "root", password: "let me in again" }));
});
