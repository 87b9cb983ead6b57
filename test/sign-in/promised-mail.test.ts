import { beforeAll, describe, expect, test } from "vitest";
import { connectDatabase } from "../../libs/service/src/storage/database.ts";
import { migrations } from "../../services/auth/src/migrations.ts";
import { cookieClient } from "../forms/cookie-client.ts";
import { startSite } from "../harness/index.ts";
import { accountMailWatcher } from "../mail/account-mail.ts";
import { header, loginOf } from "../mail/mail-steps.ts";
import { openForm } from "../tracker/forms.ts";
import { failure, ok } from "../tracker/tracker.ts";

const services = ["auth", "bugs", "notifications", "gateway"];
let site, admin, during;
let visitors = 0;

/** The headers of someone at an address of their own, since each may ask for only so many mails. */
const stranger = () => ({ "x-forwarded-for": `192.0.2.${++visitors}` });
const addressOf = (login) => `${login}@example.test`;
const create = (login, more) => ok(admin.post("/users", { login, email: addressOf(login), ...more }));
const kindsOf = (mails) => mails.map((mail) => `${loginOf(mail)}: ${header(mail, "X-Lacewing-Type")}`).sort();

async function inAuthDatabase(work) {
  const db = await connectDatabase("auth", site.settings.mongodbUrl);
  await work(db).finally(() => db.close());
}

/** What a visitor is told after sending one of the two forms. */
async function submit(url, path, inputs) {
  const browser = cookieClient(url);
  const { location } = await browser.send(
    path,
    { ...(await browser.inputsOf(path)), ...inputs },
    { headers: stranger() },
  );
  return /<p class="notice[^>]*>.*?<\/p>/s.exec((await browser.send(location)).body)[0];
}

beforeAll(async () => {
  const env = { LACEWING_SELF_REGISTRATION: "true", LACEWING_TRUSTED_PROXIES: "127.0.0.1" };
  site = await startSite({ services, env });
  ({ admin } = site);
  during = accountMailWatcher(site);
});

describe("an account in each state", () => {
  const logins = ["active", "invited", "expired", "unconfirmed", "disabled", "withdrawn", "outside", "nobody"];

  beforeAll(async () => {
    let expired;
    await during(async () => {
      await site.person("active");
      await site.person("disabled");
      await create("invited");
      await create("withdrawn");
      expired = await create("expired");
      await create("outside", { invite: false });
      await ok(site.api().post("/registrations", { email: addressOf("unconfirmed") }));
    });
    for (const login of ["disabled", "withdrawn"]) await ok(admin.patch(`/users/${login}`, { disabled: true }));
    await inAuthDatabase((db) => db.collection("links").deleteMany({ person: expired.id }));
  });

  async function askForAll(path, input) {
    const notices = new Set();
    const mails = await during(async () => {
      for (const login of logins) notices.add(await submit(site.url, path, { [input]: addressOf(login) }));
    });
    expect([...notices]).toHaveLength(1);
    return { mails, notice: [...notices][0] };
  }

  test("that asks for a password gets what lets it in, or is told that it gets nothing, in the same words", async () => {
    const { mails, notice } = await askForAll("/forgot-password", "login");
    expect(kindsOf(mails)).toEqual([
      "active: temporary-password",
      "expired: invitation",
      "invited: invitation",
      "unconfirmed: registration",
    ]);
    expect(notice).toContain("No mail goes to an account that is disabled or signs in through another system");
    expect(notice).toMatch(/An imported account gets none.*ask an administrator for an invitation/);
    expect((await admin.page("/admin/audit")).body).toContain("Someone asked for the invitation of expired");
  });

  test("that registers gets a link or its invitation, which works", async () => {
    const { mails } = await askForAll("/register", "email");
    expect(kindsOf(mails)).toEqual([
      "expired: invitation",
      "invited: invitation",
      "nobody: registration",
      "unconfirmed: registration",
    ]);
    const [, code] = /invitation\?code=(\S+)/.exec(mails.find((mail) => loginOf(mail) === "expired").text);
    await ok(site.api().post("/invitations", { code, password: "chosen at last" }));
  });

  test("gets three invitations at most from both forms together", async () => {
    const mails = await during(async () => {
      await ok(site.api().post("/temporary-passwords", { login: "invited" }, stranger()));
      await ok(site.api().post("/registrations", { email: addressOf("invited") }, stranger()));
    });
    expect(kindsOf(mails)).toEqual(["invited: invitation"]);
  });
});

test("someone whom release 0.1 invited is told apart from someone who is to sign in elsewhere", async () => {
  await during(() => Promise.all([create("early"), create("elsewhere", { invite: false })]));
  await inAuthDatabase(async (db) => {
    await db.collection("people").updateMany({}, { $unset: { wasInvited: 1 } });
    await migrations.find(({ version }) => version === 4).up(db);
  });
  const mails = await during(async () => {
    for (const login of ["early", "elsewhere"])
      await ok(site.api().post("/temporary-passwords", { login }, stranger()));
  });
  expect(kindsOf(mails)).toEqual(["early: invitation"]);
});

describe("someone who is locked out", () => {
  const signIn = (login, password) => site.api().post("/sessions", { login, password });
  const wrongTemporary = "aaaaa-bbbbb-ccccc-ddddd";

  async function lockedOut(login, more) {
    const person = await site.person(login, "customer", more);
    for (let count = 0; count < 10; count++) await signIn(login, "wrong");
    return person;
  }

  async function mailedPassword(login) {
    const [mail] = await during(() => ok(site.api().post("/temporary-passwords", { login }, stranger())));
    return /\w{5}(-\w{5}){3}/.exec(mail.text)[0];
  }

  test("gets in with a temporary password, and only a new password lifts the lock", async () => {
    const lou = await lockedOut("lou");
    const password = await mailedPassword("lou");
    for (const guess of [lou.password, wrongTemporary]) await failure(signIn("lou", guess), 429, "tooManySignIns");

    const { token, mustChangePassword } = await ok(signIn("lou", password));
    expect(mustChangePassword).toBe(true);
    for (const guess of [lou.password, password]) await failure(signIn("lou", guess), 429, "tooManySignIns");
    await ok(site.api(token).post("/me/password", { password: "a new one of mine" }));
    await ok(signIn("lou", "a new one of mine"));
  });

  test("has ten tries for each temporary password, at which no other password is tried", async () => {
    // Their own password has the form of a temporary one.
    await lockedOut("max", { password: wrongTemporary });
    const first = await mailedPassword("max");
    for (let count = 0; count < 10; count++) await failure(signIn("max", wrongTemporary), 429, "tooManySignIns");
    await failure(signIn("max", first), 429, "tooManySignIns");
    await ok(signIn("max", await mailedPassword("max")));
  });

  test("is told on the page that a temporary password works, whether or not the account exists", async () => {
    await site.person("kit");
    for (const login of ["kit", "unheard-of"]) {
      const browser = cookieClient(site.url);
      const headers = stranger();
      const send = async () =>
        browser.send("/login", { ...(await browser.inputsOf("/login")), login, password: wrongTemporary }, { headers });
      expect((await send()).body).not.toContain("A temporary password works");
      for (let count = 1; count < 10; count++) await send();
      expect((await send()).body).toMatch(/Try again in.*A temporary password works/s);
    }
  });

  test("gets in with a password that an administrator sets", async () => {
    await lockedOut("ned");
    await ok(admin.patch("/users/ned", { password: "set by an administrator" }));
    await ok(signIn("ned", "set by an administrator"));
  });
});

test("an invitation follows a corrected address once, and nobody else gets one", async () => {
  let ivo;
  const [first] = await during(async () => {
    ivo = await create("ivo");
    await create("otto", { invite: false });
  });
  const mails = await during(async () => {
    await ok(admin.patch("/users/ivo", { name: "Ivo" }));
    await ok(admin.patch("/users/otto", { email: addressOf("otto-2") }));
    await ok(admin.patch("/users/ivo", { email: addressOf("ivo-2") }));
  });
  expect(kindsOf(mails)).toEqual(["ivo-2: invitation"]);
  const pathIn = ({ text }) => /\/invitation\?code=\S+/.exec(text)[0];
  const open = async (mail) => (await cookieClient(site.url).send(pathIn(mail))).body;
  expect(await open(first)).toContain("the account was changed or imported");
  expect(await open(mails[0])).toContain("Choose a password");

  for (const action of ["save", "invite"]) {
    const fromPage = await during(async () => {
      const form = await openForm(admin, `/admin/people/${ivo.id}`);
      const saved = await form.save({ email: addressOf(`ivo-${action}`), role: "customer", action });
      expect((await admin.page(saved.headers.get("location"))).body).toContain("on its way to the new address");
    });
    expect(kindsOf(fromPage)).toEqual([`ivo-${action}: invitation`]);
  }
});

test("the pages call only those invited who were sent an invitation", async () => {
  const sent = await create("was-sent");
  const unsent = await create("not-sent", { invite: false });
  expect([sent, unsent]).toMatchObject([
    { state: "invited", wasInvited: true },
    { state: "invited", wasInvited: false },
  ]);
  expect(await ok(admin.page("/admin/people?q=was-sent"))).toContain(">Invited<");
  expect(await ok(admin.page("/admin/people?q=not-sent"))).toContain(">Not signed in yet<");
  expect(await ok(admin.page(`/admin/people/${unsent.id}`))).toContain("Was sent no invitation");
});

test("the list of mail names a secret mail in its reader's language", async () => {
  const gerd = await site.person("gerd", "manager", { administrator: true });
  await ok(gerd.patch("/me", { language: "de" }));
  await during(() => create("english"));
  const list = await ok(gerd.page("/admin/mail"));
  expect(list).toContain("Einladung");
  expect(list).not.toMatch(/Invitation|Temporary password/);
});

test("someone without an address is promised no mail", async () => {
  const ida = await site.person("ida", "manager", { administrator: true });
  expect(await ok(ida.page("/settings/mail"))).not.toContain("so you get no mail");
  await inAuthDatabase((db) => db.collection("people").updateOne({ login: "ida" }, { $set: { email: null } }));
  await ok(ida.patch("/me", { name: "Ida" }));
  await failure(ida.post("/test-mail", {}), 409, "noAddress");
  expect((await ida.page("/settings/mail")).body).toContain("so you get no mail");
});

test("a site without a mail server says that nothing is sent", async () => {
  const bare = await startSite({ services, smtp: false, env: { LACEWING_SELF_REGISTRATION: "true" } });
  expect(await submit(bare.url, "/forgot-password", { login: "admin" })).toContain("nothing is sent");
  expect(await submit(bare.url, "/register", { email: addressOf("new") })).toContain("nothing is sent");
  const invited = await bare.admin.submit("/admin/people/new", {
    login: "ivy",
    email: addressOf("ivy"),
    role: "customer",
  });
  expect((await bare.admin.page(invited.headers.get("location"))).body).toContain("nothing is sent");
});
