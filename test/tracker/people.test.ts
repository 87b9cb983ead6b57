import { ops } from "@lacewing/contracts";
import { beforeAll, describe, expect, test } from "vitest";
import { startSite } from "../harness/index.ts";
import { failure, ok, startTracker } from "./tracker.ts";

let site, admin, customer, developer, file;
beforeAll(async () => {
  ({ site, admin, customer, developer, file } = await startTracker());
});

const signIn = (login, password) => site.api().post("/sessions", { login, password });
const account = (login, more) => ({ login, email: `${login}@example.test`, password: "long enough", ...more });

async function personWith(login, grants, role = "customer") {
  const person = await site.person(login, role);
  await ok(admin.post("/groups", { name: `${login}s`, ...grants }));
  await ok(admin.put(`/groups/${login}s/members/${login}`));
  return person;
}

describe("signing in", () => {
  test("works by login or address in any case, and fails alike for a wrong password and an unknown account", async () => {
    for (const login of ["PAT", " pat@Example.test"])
      expect((await ok(signIn(login, customer.password))).token).toMatch(/^lws_/);
    const [wrong, unknown] = [await signIn("pat", "wrong"), await signIn("nobody", "wrong")];
    expect(wrong.status).toBe(401);
    expect(unknown.body).toEqual(wrong.body);
    await failure(signIn({ $ne: "" }, "x"), 400, "wrongType");
  });

  test("stops after ten failures, even with the right password, and names the limit", async () => {
    const target = await site.person("target");
    const answers = await Promise.all(Array.from({ length: 12 }, () => signIn("target", "wrong")));
    expect(answers.filter(({ status }) => status === 401)).toHaveLength(10);
    expect((await failure(signIn("target", target.password), 429, "tooManySignIns")).detail).toMatch(/^10 attempts/);
    await ok(signIn("pat", customer.password));
  });

  test("signing out, a new password and disabling each end sessions at once", async () => {
    const person = await site.person("leaver");
    const second = site.api((await ok(signIn("leaver", person.password))).token);
    await ok(second.delete("/sessions/current"));
    await failure(second.get("/me"), 401, "badCredentials");

    await failure(
      person.post("/me/password", { currentPassword: "wrong", password: "a new one!" }),
      403,
      "wrongPassword",
    );
    const renewed = site.api(
      (await ok(person.post("/me/password", { currentPassword: person.password, password: "a new one!" }))).token,
    );
    await failure(person.get("/me"), 401, "badCredentials");
    const key = site.api((await ok(renewed.post("/keys", { name: "script" }))).key);
    await ok(key.get("/me"));

    await ok(admin.patch("/users/leaver", { disabled: true }));
    for (const client of [renewed, key]) await failure(client.get("/me"), 401, "badCredentials");
    await failure(signIn("leaver", "a new one!"), 401, "signInFailed");
    await failure(developer.post("/bugs", { product: "WEB", summary: "s", assignee: "leaver" }), 400, "personDisabled");
    expect((await ok(admin.patch("/users/leaver", { disabled: false }))).state).toBe("active");
  });

  test("an API key works on the API and on pages until its owner revokes it", async () => {
    const { id, key } = await ok(developer.post("/keys", { name: "ci" }));
    expect((await site.api(key).page("/settings")).body).toContain("Sam Sample");
    const listed = JSON.stringify(await ok(developer.get("/keys")));
    expect(listed).toContain(id);
    expect(listed).not.toContain(key);
    await failure(customer.delete(`/keys/${id}`), 404, "noSuchKey");
    await ok(developer.delete(`/keys/${id}`));
    await failure(site.api(key).get("/me"), 401, "badCredentials");
  });

  test("a service takes no token that auth did not sign", async () => {
    const { client, token } = site.operator;
    const [header, , signature] = token.split(".");
    const forged = Buffer.from(JSON.stringify({ caller: { id: "x", administrator: true }, exp: 9e9 })).toString(
      "base64url",
    );
    await expect(client.call(ops.listRules, {}, [header, forged, signature].join("."))).rejects.toMatchObject({
      status: 401,
    });
    await expect(client.call(ops.listRules, {})).rejects.toMatchObject({ status: 401 });
    expect((await client.call(ops.listRules, {}, token)).items).not.toEqual([]);
  });
});

describe("accounts", () => {
  test("the set-up link makes the one administrator, once", async () => {
    const fresh = await startSite({ services: ["auth", "bugs", "gateway"], admin: false });
    const issue = async () => (await fresh.operator.client.call(ops.issueSetupLink, {})).url;
    const [stale, code] = [await issue(), await issue()].map((url) => new URL(url).searchParams.get("code"));
    await failure(fresh.api().post("/setup", { code: stale, ...account("first") }), 404, "setupLinkUsed");
    const answers = await Promise.all(
      ["first", "second"].map((login) => fresh.api().post("/setup", { code, ...account(login) })),
    );
    expect(answers.map(({ status }) => status).sort()).toEqual([201, 404]);
    const { token } = answers.find(({ status }) => status === 201).body;
    expect(await ok(fresh.api(token).get("/me"))).toMatchObject({ administrator: true, role: "manager" });
    expect(await issue()).toBeNull();
    await fresh.stop();
  });

  test("someone invited signs in only after choosing a password through the link, which works once", async () => {
    const { id, state } = await ok(admin.post("/users", account("invitee", { password: undefined })));
    expect(state).toBe("invited");
    const { url } = await site.operator.client.call(ops.issueInvitationLink, { person: id });
    const accept = () =>
      site.api().post("/invitations", { code: new URL(url).searchParams.get("code"), password: "chosen by me" });
    await failure(signIn("invitee", "chosen by me"), 401, "signInFailed");
    await ok(accept());
    await ok(signIn("invitee", "chosen by me"));
    await failure(accept(), 404, "invitationUsed");
  });

  test("nobody's login can be another's login or address, and the last administrator stays", async () => {
    await failure(admin.post("/users", account("PAT", { email: "new@example.test" })), 409, "nameTaken");
    await failure(admin.post("/users", account("x", { login: "pat@example.test" })), 409, "nameTaken");
    await failure(admin.post("/users", account("short", { password: "short" })), 400, "tooShort");
    await failure(admin.patch("/users/admin", { administrator: false }), 403, "lastAdministrator");
    await failure(admin.patch("/users/admin", { disabled: true }), 403, "lastAdministrator");
  });

  test("a role in one product, of a person or their group, counts there alone and at once", async () => {
    await ok(admin.post("/products", { key: "APP", name: "App" }));
    const [web, app] = [
      await file(developer, { private: true }),
      await file(developer, { product: "APP", private: true }),
    ];
    const member = await personWith("apper", { productRoles: { APP: "developer" } });
    await ok(admin.patch("/users/olive", { productRoles: { WEB: "developer" } }));
    const statuses = (person) =>
      Promise.all([web, app].map(async ({ id }) => (await person.get(`/bugs/${id}`)).status));
    expect(await statuses(member)).toEqual([404, 200]);
    expect(await statuses(site.api((await ok(signIn("olive", "olive's own password"))).token))).toEqual([200, 404]);
    await ok(admin.delete("/groups/appers/members/apper"));
    expect(await statuses(member)).toEqual([404, 404]);
  });

  test("times follow the person's zone and format", async () => {
    const bug = await file(customer);
    await failure(customer.patch("/me", { timeZone: "Mars/Olympus" }), 400, "noSuchTimeZone");
    await ok(customer.patch("/me", { timeZone: "Asia/Kolkata", timeFormat: "iso" }));
    const local = new Date(Date.parse(bug.createdAt) + 5.5 * 3_600_000).toISOString().slice(0, 16).replace("T", " ");
    expect((await customer.page(`/bugs/${bug.key}`)).body).toContain(`Filed by Pat Example, ${local}`);
  });
});

describe("rights", () => {
  test("each right opens its own part of the administration and no other", async () => {
    const attempts = (person) => ({
      settings: () => person.post("/fields/os/values", { name: person.login }),
      people: () => person.post("/users", account(`by-${person.login}`)),
      groups: () => person.post("/groups", { name: `by-${person.login}` }),
      keywords: () => person.post("/fields/keywords/values", { name: person.login }),
      components: () => person.post("/fields/component/values", { product: "WEB", name: person.login }),
      otherComponents: () => person.post("/fields/component/values", { product: "APP", name: person.login }),
    });
    async function allowed(login, grants) {
      const names = [];
      for (const [name, attempt] of Object.entries(attempts(await personWith(login, grants)))) {
        const { status } = await attempt();
        expect([201, 403]).toContain(status);
        if (status === 201) names.push(name);
      }
      return names;
    }
    expect(await allowed("setter", { rights: ["settings"] })).toEqual([
      "settings",
      "keywords",
      "components",
      "otherComponents",
    ]);
    expect(await allowed("hirer", { rights: ["people"] })).toEqual(["people"]);
    expect(await allowed("grouper", { rights: ["groups"] })).toEqual(["groups"]);
    expect(await allowed("tagger", { rights: ["keywords"] })).toEqual(["keywords"]);
    expect(await allowed("owner", { componentProducts: ["WEB"] })).toEqual(["components"]);
  });

  test("nobody grants more than they hold, or takes over an account that holds more", async () => {
    const deputy = await personWith("deputy", { rights: ["people", "groups"] }, "developer");
    await ok(admin.post("/groups", { name: "security" }));
    for (const request of [
      () => deputy.post("/users", account("boss", { role: "manager" })),
      () => deputy.post("/users", account("boss", { administrator: true })),
      () => deputy.patch("/users/deputy", { productRoles: { WEB: "manager" } }),
      () => deputy.patch("/users/admin", { password: "mine from now on" }),
      () => deputy.patch("/users/mia", { email: "deputy2@example.test" }),
      () => deputy.post("/groups", { name: "more", rights: ["settings"] }),
      () => deputy.patch("/groups/deputys", { componentProducts: ["WEB"] }),
      () => deputy.put("/groups/security/members/deputy"),
    ]) {
      await failure(request(), 403, "beyondOwnStanding");
    }
    await ok(deputy.post("/users", account("peer", { role: "developer" })));
    await ok(deputy.post("/groups", { name: "helpers", rights: ["people"] }));
    await ok(deputy.put("/groups/helpers/members/peer"));
    await ok(deputy.delete("/groups/helpers"));
    expect((await ok(admin.get("/users/peer"))).groups).toEqual([]);
  });
});

test("the audit log has changes to accounts and configuration, sign-ins and sign-outs, and no secret", async () => {
  const second = await site.person("auditee", "customer", { administrator: true });
  await ok(second.patch("/users/gus", { role: "customer", password: "a secret password" }));
  await ok(second.patch("/fields/severity/values/major", { name: "serious" }));
  await ok(second.post("/rules", { name: "Audited", effect: "allow", fields: ["comment"] }));
  await ok(second.delete("/sessions/current"));

  const { items } = await ok(admin.get("/audit?actor=auditee"));
  expect(items.map(({ kind, action, name }) => `${kind} ${action} ${name}`)).toEqual([
    "session signedOut auditee",
    "rules created Audited",
    "option changed severity: serious",
    "person changed gus",
    "session signedIn auditee",
  ]);
  expect(items[3].changes).toEqual([
    { field: "role", from: "guest", to: "customer" },
    { field: "password", from: null, to: null },
  ]);
  expect(JSON.stringify(await ok(admin.get("/audit?limit=1000")))).not.toMatch(/secret password|argon2|lw[skl]_/);
  await failure(developer.get("/audit"), 403, "administratorsOnly");
});
