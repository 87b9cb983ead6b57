import { ops, serviceNames } from "@lacewing/contracts";
import mongoose from "mongoose";
import { afterEach, beforeAll, expect, test, vi } from "vitest";
import { freePort } from "../../deploy/cli/src/servers/index.ts";
import { databasePrefixOf } from "../../libs/service/src/storage/database.ts";
import { startAsProcess } from "../harness/run-services.ts";
import { formIn } from "../tracker/forms.ts";
import { ok, startTracker } from "../tracker/tracker.ts";
import { cookieClient } from "./cookie-client.ts";

const PASSWORD = "a password of my own";
let site, admin, developer;

beforeAll(async () => {
  const env = { LACEWING_SELF_REGISTRATION: "true" };
  ({ site, admin, developer } = await startTracker({ services: serviceNames, env }));
});

afterEach(() => vi.useRealTimers());

const visitor = () => cookieClient(site.url);
const keyIn = ({ body }) => /id="created" value="([^"]+)"/.exec(body)?.[1];
const keysNamed = async (name) => (await ok(developer.get("/keys"))).items.filter((key) => key.name === name);
const isSignedIn = async (browser) => (await browser.send("/settings")).status === 200;

/** The three ways in which the two requests of a double click can lie to each other. */
const doubleClicks = {
  "at once": async (browser, path, inputs) =>
    (await Promise.all([browser.send(path, inputs, { keepCookies: false }), browser.send(path, inputs)]))[1],
  "after the first, whose answer was not read": async (browser, path, inputs) => {
    await browser.send(path, inputs, { keepCookies: false });
    return browser.send(path, inputs);
  },
  "with the cookie that the first has set": async (browser, path, inputs) => {
    await browser.send(path, inputs);
    return browser.send(path, inputs);
  },
};
let count = 0;
const newLogin = () => `newcomer${count++}`;

test.each(Object.keys(doubleClicks))("an invitation that is accepted twice signs in: %s", async (way) => {
  const login = newLogin();
  const { id } = await ok(admin.post("/users", { login, email: `${login}@example.test` }));
  const link = (await site.operator.client.call(ops.issueInvitationLink, { person: id })).url.slice(site.url.length);
  const browser = visitor();
  const inputs = { ...(await browser.inputsOf(link)), password: PASSWORD };
  expect(await doubleClicks[way](browser, "/invitation", inputs)).toMatchObject({ status: 303, location: "/" });
  expect(await isSignedIn(browser)).toBe(true);

  // The link is used up for any other password, and for any other browser.
  const other = visitor();
  await other.send("/login");
  expect((await other.send("/invitation", inputs)).status).toBeGreaterThanOrEqual(400);
  expect(await isSignedIn(other)).toBe(false);
});

test.each(Object.keys(doubleClicks))("so does a registration, for which one mail is sent: %s", async (way) => {
  const email = `${newLogin()}@example.test`;
  const browser = visitor();
  await doubleClicks[way](browser, "/register", { ...(await browser.inputsOf("/register")), email });
  const { text } = await site.mail.waitFor(({ to }) => JSON.stringify(to).includes(email));
  const inputs = { ...(await browser.inputsOf(/\/registration\S+/.exec(text)[0])), password: PASSWORD };
  expect(await doubleClicks[way](browser, "/registration", inputs)).toMatchObject({ status: 303, location: "/" });
  expect(await isSignedIn(browser)).toBe(true);
  expect(site.mail.all().filter(({ to }) => JSON.stringify(to).includes(email))).toHaveLength(1);
});

test.each(Object.keys(doubleClicks))("so do a temporary password and the new one: %s", async (way) => {
  const person = await site.person(newLogin(), "customer");
  const { secret: password } = await site.operator.client.call(ops.issueTemporaryPassword, { person: person.id });
  const browser = visitor();
  const signIn = { ...(await browser.inputsOf("/login")), login: person.login, password };
  expect((await doubleClicks[way](browser, "/login", signIn)).location).toMatch(/^\/new-password/);
  const chosen = { ...(await browser.inputsOf("/new-password")), password: PASSWORD };
  expect(await doubleClicks[way](browser, "/new-password", chosen)).toMatchObject({ status: 303, location: "/" });
  expect(await isSignedIn(browser)).toBe(true);
});

test.each(Object.keys(doubleClicks))("signing out twice shows no error: %s", async (way) => {
  const browser = await visitor().signIn(developer);
  const answer = await doubleClicks[way](browser, "/logout", await browser.inputsOf("/settings", "/logout"));
  expect(answer.location).toContain("done=signedOut");
  expect(await isSignedIn(browser)).toBe(false);
});

test("the form of a sign-in signs in anew after signing out", async () => {
  const browser = visitor();
  const inputs = { ...(await browser.inputsOf("/login")), login: "sam", password: developer.password };
  await browser.send("/login", inputs);
  await browser.send("/logout", await browser.inputsOf("/settings", "/logout"));
  await browser.send("/login", inputs);
  expect(await isSignedIn(browser)).toBe(true);
});

test("two gateways make one API key, and show the same", async () => {
  const second = await startAsProcess("gateway", {
    env: { ...site.env, LACEWING_PORT: `${await freePort()}`, LACEWING_BASE_URL: site.url },
    settings: site.settings,
  });
  const browser = await visitor().signIn(developer);
  const inputs = { ...(await browser.inputsOf("/settings/keys")), name: "twice" };
  const answers = await Promise.all(
    [site.url, second.url, site.url].map((to) => browser.send("/settings/keys", inputs, { to })),
  );
  expect(new Set(answers.map(keyIn)).size).toBe(1);
  await ok(site.api(keyIn(answers[0])).get("/me"));
  expect(await keysNamed("twice")).toHaveLength(1);
  await second.stop();
});

test("the key is stored sealed, and is shown again neither later nor after its session has ended", async () => {
  const browser = await visitor().signIn(developer);
  const inputs = { ...(await browser.inputsOf("/settings/keys", "/settings/keys")), name: "secret" };
  const key = keyIn(await browser.send("/settings/keys", inputs));
  const client = await mongoose.mongo.MongoClient.connect(site.settings.mongodbUrl);
  const auth = client.db(`${databasePrefixOf(site.settings.mongodbUrl)}_auth`);
  const stored = JSON.stringify(await auth.collection("sentForms").find().toArray());
  await client.close();
  expect(stored).toContain("answer");
  for (const secret of [key, inputs.formId]) expect(stored).not.toContain(secret);

  vi.useFakeTimers({ toFake: ["Date"], now: Date.now() + 6 * 60_000, shouldAdvanceTime: true });
  const later = await browser.send("/settings/keys", inputs);
  vi.useRealTimers();
  expect([later.status, keyIn(later)]).toEqual([409, undefined]);
  expect(later.body).toContain("You have sent this form before");

  const [, session] = [...browser.cookies].find(([name]) => name.includes("session"));
  await ok(site.api(session).delete("/sessions/current"));
  const signedOut = await browser.send("/settings/keys", inputs);
  expect([signedOut.status, keyIn(signedOut)]).toEqual([401, undefined]);
  expect(await keysNamed("secret")).toHaveLength(1);
});

test("a report is saved once, and again from a form that is drawn anew", async () => {
  const browser = await visitor().signIn(developer);
  const saved = async () => (await ok(developer.get("/saved-reports"))).items.length;
  for (const expected of [1, 2]) {
    const { body } = await browser.send("/reports/counts");
    const action = /action="(\/reports\/counts\/save[^"]*)"/.exec(body)[1];
    const inputs = { ...formIn(body, '/reports/counts/save[^"]*'), name: "Weekly" };
    await doubleClicks["at once"](browser, action.replaceAll("&amp;", "&"), inputs);
    expect(await saved()).toBe(expected);
  }
});

test("a form that was refused, or sent with something else in between, is done when it comes again", async () => {
  const browser = await visitor().signIn(developer);
  const inputs = await browser.inputsOf("/settings");
  for (const name of ["One", "Two", "One"]) {
    await browser.send("/settings", { ...inputs, name });
    expect((await ok(developer.get("/me"))).name).toBe(name);
  }

  const taken = await ok(developer.post("/searches", { name: "Mine", q: "" }));
  const search = { ...(await browser.inputsOf("/searches/new")), name: "Mine", q: "priority:P1" };
  expect((await browser.send("/searches/new", search)).status).toBe(409);
  await ok(developer.delete(`/searches/${taken.id}`));
  expect((await browser.send("/searches/new", search)).status).toBe(303);
  expect((await ok(developer.get("/searches"))).items).toMatchObject([{ name: "Mine", q: "priority:P1" }]);
});
