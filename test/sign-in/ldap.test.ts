import { beforeAll, expect, test } from "vitest";
import { describeWith, runCommand, startSite, temporaryFolder, writeFiles } from "../harness/index.ts";
import { failure, ok } from "../tracker/tracker.ts";
import { BASE, manager, passwordOf, startDirectory } from "./directory.ts";

describeWith(["slapd", "slapadd"], "the LDAP handler", () => {
  let directory, site;
  const attempt = (login, password, at = site) => at.api().post("/sessions", { login, password });
  const profileOf = async (login, password, at = site) =>
    ok(at.api((await ok(attempt(login, password, at))).token).get("/me"));

  beforeAll(async () => {
    directory = await startDirectory();
    // The site runs on what the command makes of an Ozibug's settings.
    const properties = [
      "authentication.handler.chain=Standard, LDAP",
      "authentication.handler.1=org.example.auth.LDAPAuthenticationHandler",
      ...[
        ...["ldap.host=127.0.0.1", `ldap.port=${directory.port}`, `ldap.search.base=${BASE}`],
        ...[`ldap.bind.dn=${manager.dn}`, `ldap.bind.passwd=${manager.password}`],
        "ldap.search.filter=(&(UID={0})(objectclass=inetorgperson))",
      ].map((parameter, index) => `authentication.handler.1.parameter.${index + 1}=${parameter}`),
    ];
    const cwd = writeFiles(temporaryFolder(), { "ozibug.properties": properties.join("\r\n") });
    const { stdout } = await runCommand(["import", "ozibug.properties"], { cwd });
    const env = { LACEWING_LOG_LEVEL: "silent" };
    site = await startSite({ services: ["auth", "gateway"], files: { "lacewing.yaml": stdout }, env });
    await ok(site.admin.post("/users", { login: "sam", email: "sam@example.test", invite: false }));
  });

  test("names the account as the directory does, however the login was typed", async () => {
    for (const login of ["sam", " Sam "]) {
      expect(await profileOf(login, passwordOf("sam"))).toMatchObject({ login: "sam", hasPassword: false });
    }
  });

  test("refuses a wrong or empty password, and takes a filter's characters as text", async () => {
    const right = passwordOf("sam");
    for (const [login, password] of [
      ["sam", "wrong"],
      ["sam", ""],
      ["sa*", right],
      ["sam)(uid=*", right],
      ["$&", right],
    ]) {
      await failure(attempt(login, password), 401, "signInFailed");
    }
  });

  test("refuses a directory user who has no account here", async () => {
    await failure(attempt("stranger", passwordOf("stranger")), 401, "noAccountHere");
    expect((await ok(site.admin.get("/users"))).total).toBe(2);
  });

  test("works across a restart of the directory, and changes nothing while it is down", async () => {
    const before = await ok(site.admin.get("/users/sam"));
    await directory.stop();
    await failure(attempt("sam", passwordOf("sam")), 401, "handlerUnavailable");
    await ok(attempt("admin", site.admin.password));
    expect(await ok(site.admin.get("/users/sam"))).toEqual(before);
    await directory.start();
    expect((await profileOf("sam", passwordOf("sam"))).id).toBe(before.id);
  });

  test("creates accounts and maps groups when told to, from the first sign-in", async () => {
    const parameters = {
      ...{ host: "127.0.0.1", port: directory.port, searchBase: BASE, nameAttribute: "CN" },
      groupFilter: "(member={dn})",
    };
    const chain = ["Standard", { handler: "LDAP", parameters, createAccounts: true, groups: { testers: "qa" } }];
    const open = await startSite({
      services: ["auth", "gateway"],
      env: { LACEWING_SIGN_IN_CHAIN: JSON.stringify(chain) },
    });
    await ok(open.admin.post("/groups", { name: "qa" }));
    expect(await profileOf("KIM", passwordOf("kim"), open)).toMatchObject({
      ...{ login: "kim", name: "Kim Example", email: "kim@example.test", role: "customer", groups: ["qa"] },
    });

    await profileOf("sam", passwordOf("sam"), open);
    await ok(open.admin.put("/groups/qa/members/sam"));
    expect((await profileOf("sam", passwordOf("sam"), open)).groups).toEqual([]);
  });
});
