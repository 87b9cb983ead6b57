import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { configurationChange, events, serviceNames } from "@lacewing/contracts";
import { createTemplates } from "@lacewing/templating";
import { beforeAll, expect, test, vi } from "vitest";
import { temporaryFolder } from "../harness/index.ts";
import { sources } from "../project/sources.ts";
import { ok, startTracker } from "../tracker/tracker.ts";
import { plainText } from "./asking.ts";

const LANGUAGES = ["en", "de", "fr"];
const audited = Object.entries(events).filter(([, { data }]) => data === configurationChange);
const kindOf = ({ type }) => type.split(".")[2];

let site, admin, developer;
beforeAll(async () => {
  ({ site, admin, developer } = await startTracker({ services: serviceNames }));
  await ok(
    admin.post("/groups", { name: "crew", role: "developer", rights: ["keywords"], productRoles: { WEB: "manager" } }),
  );
  await ok(admin.put("/groups/crew/members/sam"));
  await ok(admin.patch("/groups/crew", { name: "team", componentProducts: ["WEB"] }));
  await ok(admin.patch("/products/WEB", { name: "Shop", voting: true, groups: ["team"] }));
  await ok(admin.patch("/products/WEB", { groups: [] }));
  await ok(admin.delete("/groups/team"));
  await ok(admin.post("/users", { login: "newcomer", email: "newcomer@example.test" }));
  await ok(
    admin.post("/fields", { name: "client", type: "choice", values: ["web", "phone", "fax"], products: ["WEB"] }),
  );
  await ok(admin.post("/fields", { name: "model", type: "text", shownWhen: { field: "client", values: ["phone"] } }));
  await ok(admin.post("/fields/client/values/phone/merge", { into: "web" }));
  await ok(admin.delete("/fields/client/values/fax"));
  await ok(admin.post("/fields/status/values", { name: "WAITING", position: 1 }));
  await ok(admin.patch("/fields/component/values/General?product=WEB", { defaultAssignee: "sam", defaultCc: ["pat"] }));
  const rule = await ok(
    admin.post("/rules", {
      name: "R",
      effect: "deny",
      fields: ["priority", "comment"],
      to: ["P1", ""],
      roles: ["guest"],
      relations: ["cc"],
    }),
  );
  await ok(admin.patch(`/rules/${rule.id}`, { effect: "allow", position: 2 }));
  await ok(admin.delete(`/rules/${rule.id}`));
  const hook = await ok(admin.post("/webhooks", { url: `${site.url}/hook`, active: false }));
  await ok(admin.patch(`/webhooks/${hook.id}`, { q: "is:open" }));
  await ok(admin.delete(`/webhooks/${hook.id}`));
  await ok(
    admin.delete(`/repositories/${(await ok(admin.post("/repositories", { name: "shop", account: "sam" }))).id}`),
  );
  await ok(admin.delete(`/keys/${(await ok(admin.post("/keys", { name: "script" }))).id}`));
  await ok(admin.put("/templates/notifications/a.txt", { text: "A" }));
  await ok(admin.patch("/products/WEB/mail-templates", { body: "a.txt" }));
  await ok(admin.put("/templates/notifications/b.txt", { text: "A", formerName: "a.txt" }));
  await ok(admin.delete("/templates/notifications/b.txt"));
  await ok(admin.put("/products/WEB/mail-address", { address: "shop@example.test" }));
  await ok(admin.patch("/preference-defaults", { values: { theme: "dark" }, locked: ["theme"] }));
  await ok(developer.patch("/me/mail", { digest: true, digestHour: 5 }));
  await ok(developer.delete("/sessions/current"));
});

async function rowsIn(language, query = "") {
  const rows = [];
  for (let path = `/admin/audit${query}`; path; ) {
    const { body } = await admin.page(path, { "accept-language": language });
    rows.push(...Array.from(body.matchAll(/<\/time><\/td>(.*?)<\/tr>/gs), ([, row]) => plainText(row)));
    path = /href="(\/admin\/audit\?[^"]*cursor[^"]*)"/.exec(body)?.[1].replaceAll("&amp;", "&");
  }
  return rows;
}

test.each(LANGUAGES)("every audited event has a sentence in %s for each action that its source names", (language) => {
  const words = createTemplates({ home: temporaryFolder() }, expect.unreachable).wordsFor(language);
  const ACTIONS = /\baction(?::| =) ([^;\n]*?)(?:, id|;|,\n)/g;
  for (const [name, event] of audited) {
    const emitting = sources.filter(
      ({ text }) => new RegExp(`[eE]vents\\.${name}\\b`).test(text) && /\bemit\(/.test(text),
    );
    const keys = emitting
      .flatMap(({ path, text }) =>
        name === "importRun"
          ? sources.find(
              (each) => each.path.endsWith("/import/run-import.ts") && each.path.startsWith(path.slice(0, 13)),
            ).text
          : text,
      )
      .flatMap((text) =>
        Array.from(text.matchAll(ACTIONS), ([, choice]) => choice.match(/(?<=")\w+(?="(?! in))/g) ?? []).flat(),
      )
      // Products and fields share the code that can delete and merge values.
      .filter((action) => !(["product", "field"].includes(kindOf(event)) && ["merged", "deleted"].includes(action)))
      .map((action) => `audit.did.${kindOf(event)}.${action}`);
    expect(keys.length, name).toBeGreaterThan(0);
    expect(
      [`audit.kind.${kindOf(event)}`, ...keys].filter((key) => !words.has(key)),
      name,
    ).toEqual([]);
  }
});

test.each(LANGUAGES)(
  "the log in %s is made of sentences, without ids, keys of messages or names of properties",
  async (language) => {
    const rows = await rowsIn(language);
    expect(rows.length).toBe((await ok(admin.get("/audit?limit=1000"))).items.length);
    for (const row of rows) {
      expect.soft(row).toMatch(/\.$/);
      expect.soft(row).not.toMatch(/[0-9a-f]{24}|status-|priority-|audit\.|undefined|\[object|\bnull\b|[{}]/);
      expect
        .soft(row)
        .not.toMatch(language === "en" ? /“[a-z]\w*” (is|was|changed|gained|lost) / : /[„«]\s?[a-z]+[A-Z]/);
    }
  },
);

test("the sentences say who did what", async () => {
  expect(await rowsIn("en")).toEqual(
    expect.arrayContaining([
      "admin merged the value “phone” of client into “web”.",
      "admin changed the account sam. “Groups” gained team.",
      "admin changed the value “General” of Component (Shop). “Default CC” was set to Pat Example. “Default assignee” was set to Sam Sample.",
      "admin revoked the API key “script”.",
      "Sam Sample signed out.",
    ]),
  );
});

test("an import is in the log, by page or by command, and a preview is not", async () => {
  const { id } = await ok(admin.post("/staged-imports?name=list.csv", "Summary,Product\nIt hums,Shop"));
  const reaches = (state) =>
    vi.waitUntil(async () => (await ok(admin.get(`/staged-imports/${id}`))).state === state, { timeout: 30_000 });
  await reaches("previewed");
  expect(await rowsIn("en", "?kind=import")).toEqual([]);
  await admin.submit(`/admin/import/${id}`, { action: "import" });
  await reaches("imported");
  const path = join(temporaryFolder(), "more.csv");
  writeFileSync(path, "Summary,Product\nIt rattles,Shop\nIt squeaks,Shop");
  await site.cli(["import", path]);
  expect(await rowsIn("en", "?kind=import")).toEqual([
    expect.stringMatching(/^The command line imported .*more\.csv\. Files read: 1\. New bugs: 2\./),
    expect.stringMatching(/^admin imported list\.csv\. Files read: 1\. New bugs: 1\./),
  ]);
});
