// Sweeps for shipped English: what a German and a French reader both get word for word has not been translated.
import { readdirSync } from "node:fs";
import { product } from "@lacewing/service";
import { createTemplates, ruleNamesIn } from "@lacewing/templating";
import { beforeAll, describe, expect, test, vi } from "vitest";
import { connectDatabase } from "../../libs/service/src/storage/database.ts";
import { shippedHandlers } from "../../services/auth/src/handlers/shipped.ts";
import { deliveryCollection, newDelivery } from "../../services/notifications/src/queue/delivery-model.ts";
import { cookieClient } from "../forms/cookie-client.ts";
import { accountMailWatcher } from "../mail/account-mail.ts";
import { header, loginOf } from "../mail/mail-steps.ts";
import { decoded, openForm } from "../tracker/forms.ts";
import { furnishSite } from "../tracker/furnished-site.ts";
import { pageAddresses } from "../tracker/routes.ts";
import { failure, ok } from "../tracker/tracker.ts";

let site, admin, developer, values, during;

const speaking = (language) => ({ "accept-language": language });
const chain = [
  ...["Standard", "Key", "TmpLogin", "Header"],
  { handler: "IP", parameters: { users: { "192.0.2.1": "sam" } } },
  { module: "badge.mjs" },
];

beforeAll(async () => {
  ({ site, admin, developer, values } = await furnishSite({
    env: {
      LACEWING_SELF_REGISTRATION: "true",
      LACEWING_SIGN_IN_CHAIN: JSON.stringify(chain),
    },
    files: {
      "badge.mjs": `export default { name: "Badge", description: "Our own badge", reads: [], authenticate() {} };`,
    },
  }));
  during = accountMailWatcher(site);
});

/** Without code, and without what is marked as English. */
function textsOf(html) {
  const prose = html
    .replace(/<(script|style|code|pre|kbd|textarea)\b.*?<\/\1>/gs, "")
    .replace(/<(\w+)[^>]* lang="en".*?<\/\1>/gs, "");
  const labels = Array.from(prose.matchAll(/ (?:aria-label|title|placeholder|alt)="([^"]*)"/g), ([, text]) => text);
  return [...prose.split(/<[^>]*>/), ...labels].map(decoded);
}

/** What this site's people have written, and the names of commands. */
const OWN_WORDS =
  /Web shop|Checkout forgets the address|It is broken|For insiders|It hums|Our own badge|lacewing [a-z-]+/g;

function sharedPhrases(german, french) {
  const phrasesIn = (texts) =>
    new Set(texts.flatMap((text) => text.replace(OWN_WORDS, "|").match(/\b[A-Za-z][a-z]+(?: [a-z]{2,})+\b/g) ?? []));
  const inFrench = phrasesIn(french);
  return [...phrasesIn(german)].filter((phrase) => inFrench.has(phrase));
}

const germanPage = async (address) => decoded((await admin.page(address, speaking("de"))).body);

test("no page has shipped English", async () => {
  const explained = "/admin/rules/explain?person=pat&bug=WEB-1&field=priority&to=P2";
  for (const address of [...pageAddresses(values), explained]) {
    const [german, french] = await Promise.all(["de", "fr"].map((each) => admin.page(address, speaking(each))));
    if (german.status !== 303 && german.status !== 302 && german.headers.get("content-type")?.includes("html"))
      expect.soft(sharedPhrases(textsOf(german.body), textsOf(french.body)).slice(0, 5), address).toEqual([]);
  }
});

describe("sign-in handlers", () => {
  test("each shipped one has its description as a message", () => {
    const { has } = createTemplates(site.settings, expect.unreachable).wordsFor("en");
    expect([...shippedHandlers.keys()].filter((name) => !has(`chain.handler.${name}`))).toEqual([]);
  });

  test("keep their English in the API, and a site's own stays as it is", async () => {
    const { handlers } = await ok(admin.get("/sign-in-chain", undefined, speaking("de")));
    expect(handlers.at(-1).description).toBe("The account exists here and is not disabled");
    expect(await germanPage("/admin/sign-in")).toMatch(/in X-Remote-User nennt.*mit 1 Eintrag.*Our own badge/is);
  });
});

describe("a shipped rule", () => {
  const english = "The reporter may not set the assignee, QA contact, milestone or priority";
  const german = "Die meldende Person darf Zuständigkeit, QS-Kontakt, Meilenstein und Priorität nicht setzen";
  const path = "/admin/rules/reporter-planning";
  const storedName = async () =>
    (await ok(admin.get("/rules", undefined, speaking("de")))).items.find(({ id }) => id === "reporter-planning").name;

  test("is named in the reader's language in a refusal and in a question", async () => {
    const customer = site.api(
      (await ok(site.api().post("/sessions", { login: "pat", password: "pat's own password" }))).token,
    );
    const refusal = await failure(customer.patch("/bugs/1", { priority: "P2" }, speaking("de")), 403, "ruleDenies");
    expect(refusal.detail).toContain(german);
    const { t } = createTemplates(site.settings, expect.unreachable).wordsFor("de");
    expect(ruleNamesIn({ t }, `Ours, ${english}, ${english} either`)).toBe(`Ours, ${german}, ${english} either`);
  });

  test("keeps its stored name when its form is saved in German, until it is renamed", async () => {
    await ok(admin.patch("/me", { language: "de" }));
    const form = await openForm(admin, path);
    expect(form.inputs.name).toBe(german);
    for (const drawnWith of [form.inputs.drawnWith, undefined]) {
      const saved = await form.save({ effect: "deny", emailPattern: "@example.test", drawnWith, formId: undefined });
      expect(saved.status).toBe(303);
      expect(await storedName()).toBe(english);
    }
    expect(await germanPage("/admin/audit?kind=rules")).toContain(german);

    await ok(admin.patch("/rules/reporter-planning", { name: "Hands off" }));
    await ok(admin.patch("/me", { language: null }));
    expect(await germanPage("/admin/rules")).toContain("Hands off");
  });
});

describe("mail", () => {
  const languageOf = ({ subject }) =>
    Object.entries({ en: /^(Your|Confirm) /, de: /^(Ihr|Bestätigen)/, fr: /^(Votre|Confirmez)/ }).find(([, start]) =>
      start.test(subject),
    )?.[0] ?? subject;
  const languagesOf = async (change) =>
    Object.fromEntries((await during(change)).map((mail) => [loginOf(mail), languageOf(mail)]));
  const invite = (login) => ok(admin.post("/users", { login, email: `${login}@example.test` }, speaking("fr")));
  const register = (login, headers) =>
    ok(site.api().post("/registrations", { email: `${login}@example.test` }, headers));
  const forget = (login, language) => ok(site.api().post("/temporary-passwords", { login }, speaking(language)));

  test("is in the recipient's language, else in that of the visitor who asked, else in the site's", async () => {
    await ok(developer.patch("/me", { language: "de" }));
    const browser = cookieClient(site.url);
    const asked = await languagesOf(async () => {
      const inputs = { ...(await browser.inputsOf("/register")), email: "page@example.test" };
      await browser.send("/register", inputs, { headers: speaking("fr-CH, en;q=0.5") });
      await register("api", speaking("de"));
      await register("other", speaking("ja"));
      await invite("ivy");
      await forget("sam", "fr");
      await forget("pat", "fr");
      await forget("newcomer", "de");
    });
    expect(asked).toEqual({ page: "fr", api: "de", other: "en", ivy: "en", sam: "de", pat: "fr", newcomer: "de" });

    await ok(admin.patch("/preference-defaults", { values: { language: "de" } }));
    const usual = await languagesOf(() => Promise.all([invite("ida"), register("later")]));
    await ok(admin.patch("/preference-defaults", { values: { language: null } }));
    expect(usual).toEqual({ ida: "de", later: "de" });
  });

  /** Queued directly: a schedule takes a minute, and only a mailbox answers refusals. */
  async function queue(kind, person, more) {
    const db = await connectDatabase("notifications", site.settings.mongodbUrl);
    const delivery = newDelivery(kind, person.id, { id: kind, time: new Date().toISOString() });
    await deliveryCollection(db).insertOne({ ...delivery, ...more });
    await db.close();
  }

  /** One mail from each template, by type. */
  async function everyMailIn(language, types) {
    const login = `all-${language}`;
    const person = await site.person(login, "manager", { administrator: true });
    await ok(person.patch("/me", { language }));
    const arrival = (type) =>
      site.mail.waitFor((mail) => loginOf(mail).startsWith(login) && header(mail, "X-Lacewing-Type") === type);

    const bugs = [];
    for (const assignee of [login, null]) {
      const given = { product: "WEB", summary: "It is broken", description: "It hums", cc: [login], assignee };
      bugs.push((await ok(developer.post("/bugs", given))).key);
    }
    await ok(developer.patch(`/bugs/${bugs[0]}`, { status: "RESOLVED", keywords: ["crash"], comment: "It hums" }));
    await ok(admin.patch("/bugs", { bugs, edit: { priority: "P1" } }));
    await ok(person.post("/test-mail", {}));
    await forget(login, "en");
    await register(`${login}-new`, speaking(language));
    await ok(
      admin.post("/users", { login: `${login}-invited`, email: `${login}-invited@example.test`, invite: false }),
    );
    await ok(admin.post(`/users/${login}-invited/invitation`, {}));
    // An administrator's invitation is in the site's language. The sweep takes the one that follows it.
    const first = await arrival("invitation");
    await forget(`${login}-invited`, language);
    await site.mail.waitFor((mail) => mail !== first && loginOf(mail) === loginOf(first));
    const report = await ok(
      person.post("/saved-reports", { name: "Urgent", report: { kind: "burndown", milestone: "1.0" } }),
    );
    await queue("report", person, { report: report.id });
    await queue("refusal", person, { refused: { subject: "It hums", problem: { code: "mailEmpty", parameters: {} } } });

    await arrival("bulk");
    await ok(person.patch("/me/mail", { digest: true, digestHour: (new Date().getUTCHours() + 12) % 24 }));
    await ok(developer.patch(`/bugs/${bugs[1]}`, { priority: "P2" }));
    const isGathered = async () =>
      (await ok(admin.get("/mail?state=waiting"))).items.some(({ to, dueAt }) => to === login && dueAt);
    await vi.waitUntil(isGathered, { timeout: 30_000 });
    await ok(person.patch("/me/mail", { digest: false }));

    const mails = {};
    for (const type of types) {
      await arrival(type);
      mails[type] = site.mail
        .all()
        .findLast((mail) => loginOf(mail).startsWith(login) && header(mail, "X-Lacewing-Type") === type);
    }
    return mails;
  }

  test("has no shipped English, from whichever template", async () => {
    const files = readdirSync(`${product.root}/templates/en/default/notifications`, { recursive: true });
    const types = ["new", "changed", ...files.flatMap((file) => /^(.*)\/subject\./.exec(file)?.[1] ?? [])];
    const [german, french] = await Promise.all(["de", "fr"].map((language) => everyMailIn(language, types)));
    expect(german.report.text).toContain("UTC");
    const wordsOf = ({ subject, text, html }) => [subject, text, ...textsOf(html || "")];
    for (const type of types) {
      expect.soft(sharedPhrases(wordsOf(german[type]), wordsOf(french[type])), type).toEqual([]);
      if (german[type].html) expect.soft(german[type].html, type).not.toContain('lang="en"');
    }
  });
});
