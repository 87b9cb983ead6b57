import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { beforeAll, expect, test } from "vitest";
import { follow, startBrowsing, textOf } from "../browser/browsing.ts";
import { apiClient } from "../harness/api-client.ts";
import { describeWith, launchCommand, startServers } from "../harness/index.ts";
import { newInstallation } from "../start/installation.ts";
import { failure, ok } from "../tracker/tracker.ts";
import { BASE, manager, passwordOf, startDirectory } from "./directory.ts";
import { REALM, startKerberos } from "./kerberos.ts";
import { asLists, keycloakConsole, keycloakUser } from "./keycloak-console.ts";

const programs = ["java", "mvn", "slapd", "slapadd", "krb5kdc", "kdb5_util", "kadmin.local", "kinit", "curl"];

describeWith(programs, "single sign-on through Keycloak", () => {
  let url, issuer, admin, keycloak, kerberos, visit;

  async function federate({ port }) {
    const config = {
      ...{
        vendor: "other",
        connectionUrl: `ldap://127.0.0.1:${port}`,
        usersDn: `ou=people,${BASE}`,
        editMode: "READ_ONLY",
      },
      ...{ bindDn: manager.dn, bindCredential: manager.password, userObjectClasses: "inetOrgPerson", trustEmail: true },
      ...{ usernameLDAPAttribute: "uid", rdnLDAPAttribute: "uid", uuidLDAPAttribute: "entryUUID" },
      ...{
        allowKerberosAuthentication: true,
        kerberosRealm: REALM,
        serverPrincipal: kerberos.principal,
        keyTab: kerberos.keytab,
      },
    };
    const provider = { name: "ldap", providerId: "ldap", providerType: "org.keycloak.storage.UserStorageProvider" };
    const id = await keycloak.call("POST", "/lacewing/components", { ...provider, config: asLists(config) });
    const created = await keycloak.call("GET", `/lacewing/components/${id}`);
    await keycloak.call("PUT", `/lacewing/components/${id}`, {
      ...created,
      config: { ...created.config, krbPrincipalAttribute: [""] },
    });
  }

  async function broker() {
    const client = { clientId: "broker", secret: "broker secret", redirectUris: [`${issuer}/broker/partner/endpoint`] };
    const script = { clientId: "lacewing", publicClient: true, directAccessGrantsEnabled: true };
    await keycloak.call("POST", "", {
      realm: "partner",
      enabled: true,
      clients: [client, script],
      users: [keycloakUser("bob")],
    });
    const endpoint = `${issuer.replace(/lacewing$/, "partner")}/protocol/openid-connect`;
    await keycloak.call("POST", "/lacewing/identity-provider/instances", {
      ...{ alias: "partner", displayName: "Partner", providerId: "oidc", trustEmail: true },
      config: {
        ...{
          authorizationUrl: `${endpoint}/auth`,
          tokenUrl: `${endpoint}/token`,
          clientAuthMethod: "client_secret_post",
        },
        ...{ clientId: client.clientId, clientSecret: client.secret, defaultScope: "openid profile email" },
      },
    });
  }

  async function addScriptClients() {
    const config = { "included.client.audience": "lacewing", "access.token.claim": "true" };
    const protocolMappers = [
      { name: "audience", protocol: "openid-connect", protocolMapper: "oidc-audience-mapper", config },
    ];
    for (const client of [
      { clientId: "script", protocolMappers },
      { clientId: "brief", protocolMappers, attributes: { "access.token.lifespan": "1" } },
      { clientId: "foreign" },
    ]) {
      await keycloak.call("POST", "/lacewing/clients", {
        ...client,
        publicClient: true,
        directAccessGrantsEnabled: true,
      });
    }
  }

  beforeAll(async () => {
    const directory = await startDirectory();
    kerberos = await startKerberos();
    const { env } = await startServers();
    const installation = await newInstallation({ env });
    const JAVA_OPTS_APPEND = `-Djava.security.krb5.conf=${kerberos.configuration}`;
    const command = launchCommand(["start", "--sso"], { env: { ...installation.env, JAVA_OPTS_APPEND } });
    const [, address, passwordFile] = await command.waitFor(/console is at (\S+)\/admin\/.* password in (\S+)/);
    [url, issuer, admin] = [installation.url, `${address}/realms/lacewing`, await installation.signIn()];
    keycloak = keycloakConsole(address, readFileSync(passwordFile, "utf8"));

    await federate(directory);
    await broker();
    await addScriptClients();
    for (const login of ["sam", "kim", "bob"])
      await ok(admin.post("/users", { login, email: `${login}@example.test`, invite: false }));
    visit = await startBrowsing({ url });
  }, 900_000);

  async function typeInto(page, username, password) {
    await page.fill("#username", username);
    await page.fill("#password", password);
    await Promise.all([page.waitForEvent("load"), page.click("#kc-login")]);
  }

  async function toKeycloak(path = "/settings") {
    const page = await visit(null);
    await page.goto(url + path);
    await follow(page, "Continue with Keycloak");
    return page;
  }

  async function signInAs(uid, path) {
    const page = await toKeycloak(path);
    await typeInto(page, uid, passwordOf(uid));
    return page;
  }

  const tokenFor = (client_id, username = "sam", password = passwordOf(username), realm = "lacewing") =>
    keycloak.grant(realm, { client_id, username, password });
  const me = (token) => apiClient(url, token).get("/me");

  test("a directory user signs in with PKCE, lands on the page that they asked for, and signs out of both", async () => {
    const page = await visit(null);
    await page.goto(`${url}/settings/sessions`);
    const sent = page.waitForRequest(/openid-connect\/auth\?/);
    await follow(page, "Continue with Keycloak");
    expect((await sent).url()).toMatch(/(?=.*code_challenge_method=S256)(?=.*[?&]state=)(?=.*[?&]nonce=)/);
    await typeInto(page, "sam", passwordOf("sam"));
    expect(page.url()).toBe(`${url}/settings/sessions`);
    expect(await textOf(page)).toContain("Keycloak");

    await page.click(".banner summary");
    await page.getByRole("button", { name: "Sign out" }).click();
    await page.waitForURL(/done=signedOut/);
    await follow(page, "Continue with Keycloak");
    await expect.poll(() => page.locator("#password").count(), { message: page.url() }).toBe(1);
  });

  test("signing out at Keycloak ends the session here", async () => {
    const page = await signInAs("kim");
    const status = async () => (await page.request.get(`${url}/api/v1/me`)).status();
    expect(await status()).toBe(200);
    const [{ id }] = await keycloak.call("GET", "/lacewing/users?username=kim&exact=true");
    await keycloak.call("POST", `/lacewing/users/${id}/logout`);
    await expect.poll(status).toBe(401);
  });

  test("a user of a brokered realm signs in", async () => {
    const page = await toKeycloak();
    await follow(page, "Partner");
    await typeInto(page, "bob", "bob in Keycloak");
    expect(await textOf(page, "body")).toContain("bob@example.test");
    expect(page.url()).toBe(`${url}/settings`);
  });

  test("a Kerberos ticket signs in with no password", async () => {
    expect(await kerberos.browse(`${url}/login/start?with=Keycloak&next=/settings`)).toContain("sam@example.test");
  });

  test("a directory user with no account here is refused", async () => {
    const page = await signInAs("stranger");
    expect(await textOf(page, "[role=alert]")).toContain("You are known as “stranger”, but have no account");
    await failure(me(await tokenFor("script", "stranger")), 401, "noAccountHere");
  });

  test("an address that nobody verified, or a chosen user name, takes over no account", async () => {
    await keycloak.call("POST", "/lacewing/users", keycloakUser("admin", { emailVerified: false }));
    await failure(me(await tokenFor("script", "admin", "admin in Keycloak")), 401, "noAccountHere");
  });

  test("the API takes an access token, unless it is expired, for another audience or realm, or tampered with", async () => {
    const [brief, token] = [await tokenFor("brief"), await tokenFor("script")];
    expect((await ok(me(token))).login).toBe("sam");

    const [header, payload, signature] = token.split(".");
    const claims = JSON.parse(Buffer.from(payload, "base64url"));
    const encode = (value) => Buffer.from(JSON.stringify(value)).toString("base64url");
    await sleep(2_100);
    for (const refused of [
      brief,
      await tokenFor("foreign"),
      await tokenFor("lacewing", "bob", "bob in Keycloak", "partner"),
      [header, encode({ ...claims, exp: claims.exp + 1 }), signature].join("."),
      [encode({ alg: "none" }), payload, ""].join("."),
    ]) {
      await failure(me(refused), 401, "badCredentials");
    }
  });

  test("a browser that comes back without having left from here is not signed in", async () => {
    const { status, body } = await apiClient(url).page("/login/callback?state=made-up&code=made-up");
    expect([status, body]).toEqual([401, expect.stringContaining("began in another browser")]);
  });
});
