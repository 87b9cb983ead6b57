import { ops } from "@lacewing/contracts";
import { connectOperator } from "@lacewing/service";
import { loadSettings } from "@lacewing/service/boot";
import { beforeAll, describe, expect, test } from "vitest";
import { confirmedHostName } from "../../services/auth/src/chain/host-names.ts";
import { fill, press, startBrowsing } from "../browser/browsing.ts";
import { filesInDocs } from "../harness/docs.ts";
import { launchCommand, startServers, startSite } from "../harness/index.ts";
import { startInProcess } from "../harness/run-services.ts";
import { failure, ok } from "../tracker/tracker.ts";

const services = ["auth", "gateway"];
const quiet = { LACEWING_LOG_LEVEL: "silent" };
const withChain = (chain, more = {}) => ({ ...quiet, LACEWING_SIGN_IN_CHAIN: JSON.stringify(chain), ...more });
const loginAt = async (site, headers) => (await site.api().get("/me", undefined, headers)).body.login;

/** Acts as its parameter `does` says, on requests that have the header named in `when`. */
const scripted = `export default {
  name: "Scripted",
  description: "Does as it is told",
  init(parameters) { this.parameters = parameters; },
  authenticate({ request }) {
    const { when, does } = this.parameters;
    if (!request.headers[when]) return undefined;
    if (does === "throw") throw new Error("It broke");
    if (does === "hang") return new Promise(() => {});
    return does === "fail" ? { failure: "Your badge has <expired>" } : request.headers[when];
  },
};`;
const script = (does, when = `x-${does}`) => ({ module: "scripted.mjs", parameters: { does, when } });

test("the handler in the docs signs in the first label of the client's host name", async () => {
  const site = await startSite({ services, files: filesInDocs("sign-in.md") });
  expect(await loginAt(site)).toBeUndefined();
  await site.person("localhost");
  expect(await loginAt(site)).toBe("localhost");
});

describe("a chain with one module four times", () => {
  let site, sam;
  beforeAll(async () => {
    const chain = ["Standard", ...["throw", "hang", "fail", "name"].map((does) => script(does))];
    const env = withChain(chain, { LACEWING_SIGN_IN_TIMEOUT_SECONDS: "1" });
    site = await startSite({ services, env, files: { "scripted.mjs": scripted } });
    sam = await site.person("sam");
  });

  test("passes over a handler that throws, hangs or fails, and those let no one in", async () => {
    const faults = { "x-throw": "sam", "x-hang": "sam", "x-fail": "sam" };
    expect(await loginAt(site, faults)).toBeUndefined();
    expect(await loginAt(site, { ...faults, "x-name": "sam" })).toBe("sam");
  });

  test("shows a failure's details on the sign-in page, as text", async () => {
    expect((await site.api().page("/login", { "x-fail": "1" })).body).toContain("Your badge has &lt;expired&gt;");
  });

  test("replaces the default chain", async () => {
    await failure(sam.post("/keys", { name: "script" }), 403, "keysAreOff");
    await failure(site.api().post("/temporary-passwords", { login: "sam" }), 404, "temporaryPasswordsAreOff");
  });

  test("needs CSRF protection for a write that carries no token", async () => {
    await failure(site.api().patch("/me", { name: "Changed" }, { "x-name": "sam" }), 403, "csrf");
    const page = await (await startBrowsing(site))(null, { extraHTTPHeaders: { "x-name": "sam" } });
    await page.goto(`${site.url}/settings`);
    await fill(page, { Name: "Sam Sample" });
    await press(page, "Save");
    expect((await ok(sam.get("/me"))).name).toBe("Sam Sample");
  });

  test("is shown to administrators, who can change a logger's level", async () => {
    const names = ["Standard", "Scripted", "Scripted-2", "Scripted-3", "Scripted-4", "Final"];
    expect((await ok(site.admin.get("/sign-in-chain"))).handlers.map(({ name }) => name)).toEqual(names);
    expect((await site.admin.page("/admin/sign-in")).body).toContain("Does as it is told");
    await failure(sam.get("/sign-in-chain"), 403, "administratorsOnly");
    await failure(site.admin.put("/loggers/auth.Nothing", { level: "debug" }), 404, "noSuchLogger");
  });

  test("ends with the final check: the account exists here and is not disabled", async () => {
    expect((await site.api().page("/login", { "x-name": "nobody" })).body).toContain("but have no account");
    await ok(site.admin.patch("/users/sam", { disabled: true }));
    expect(await loginAt(site, { "x-name": "sam" })).toBeUndefined();
  });
});

describe("addresses and headers", () => {
  const users = { "127.0.0.2": "one", "127.0.1.0/24": "block", "127.0.2.5-127.0.2.9": "range" };
  const chain = [
    "Standard",
    { handler: "Header", parameters: { domain: "EXAMPLE" } },
    { handler: "IP", parameters: { users } },
  ];
  async function siteWith(env) {
    const site = await startSite({ services, env: withChain(chain, env) });
    for (const login of Object.values(users))
      await ok(site.admin.post("/users", { login, email: `${login}@example.test`, invite: false }));
    return site;
  }

  test("are believed from a trusted proxy", async () => {
    const site = await siteWith({ LACEWING_TRUSTED_PROXIES: "127.0.0.1" });
    const from = (address) => loginAt(site, { "x-forwarded-for": address });
    const addresses = ["127.0.0.2", "127.0.1.77", "127.0.2.9", "127.0.2.10", "127.0.0.2, 127.0.0.3"];
    expect(await Promise.all(addresses.map(from))).toEqual(["one", "block", "range", undefined, undefined]);
    expect(await loginAt(site, { "x-remote-user": "EXAMPLE\\one" })).toBe("one");
    expect(await loginAt(site, { "x-remote-user": "OTHER\\one" })).toBeUndefined();
  });

  test("and from nobody else", async () => {
    expect(
      await loginAt(await siteWith({}), { "x-forwarded-for": "127.0.0.2", "x-remote-user": "one" }),
    ).toBeUndefined();
  });

  test("a host name counts only if it leads back to the address", async () => {
    const resolver = { nameOf: async () => "PC.example.test.", addressesOf: async () => ["127.0.0.2"] };
    expect(await confirmedHostName("127.0.0.2", resolver)).toBe("pc.example.test");
    expect(await confirmedHostName("127.0.0.3", resolver)).toBeNull();
  });
});

test("auth logs the chain without its secrets, and a level that is set applies while it runs", async () => {
  const parameters = { host: "127.0.0.1", searchBase: "dc=test", bindDn: "cn=reader", bindPassword: { env: "BIND" } };
  const env = withChain(["Key", { handler: "LDAP", parameters }], { LACEWING_LOG_LEVEL: "info", BIND: "hush-hush" });
  const servers = await startServers({ env });
  const auth = launchCommand(["serve", "auth"], { env: servers.env });
  await auth.waitFor(/is ready/);
  expect(auth.printed.stderr).toMatch(/handler 1, Key: An API key.*handler 2, LDAP: .*dc=test.*handler 3, Final/s);

  const { client, token, close } = await connectOperator(servers.settings);
  const request = { method: "GET", path: "/", headers: {}, address: "127.0.0.1", fromTrustedProxy: false };
  await client.call(ops.recognise, { request, bearer: "lwk_first" });
  await client.call(ops.setLogLevel, { name: "auth.Key", level: "debug" }, token);
  await client.call(ops.recognise, { request, bearer: "lwk_second" }).finally(close);
  const { output } = await auth.stop();
  expect(output.match(/"logger":"auth.Key".*"Refused"/g)).toHaveLength(1);
  expect(output).not.toMatch(/hush-hush|lwk_/);
});

test("an unknown handler, a missing module or a wrong parameter stops the start with the reason", async () => {
  const servers = await startServers();
  const startWith = (entry) =>
    startInProcess("auth", { settings: loadSettings({ ...servers.env, ...withChain(["Standard", entry]) }) });
  await expect(startWith("LDPA")).rejects.toThrow(/"LDPA" \(item 2 .*no such handler. Choose from Standard/);
  await expect(startWith({ module: "mine.mjs" })).rejects.toThrow(/there is no file .*mine\.mjs/);
  await expect(startWith({ handler: "LDAP", parameters: { host: "ldap" } })).rejects.toThrow(/"searchBase" is missing/);
});
