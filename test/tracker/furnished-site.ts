import { ops, serviceNames } from "@lacewing/contracts";
import { vi } from "vitest";
import { ok, startTracker } from "./tracker.ts";

/** A site on which every page has something to show. */
export async function furnishSite(options = {}) {
  const { site, admin, customer, developer, file } = await startTracker({ services: serviceNames, ...options });
  await ok(admin.patch("/products/WEB", { voting: true }));
  await ok(admin.post("/products", { key: "APP", name: "App" }));
  const milestone = await ok(
    admin.post("/fields/milestone/values", { product: "WEB", name: "1.0", date: "2020-01-01" }),
  );
  await ok(admin.post("/fields/keywords/values", { name: "crash" }));
  for (const type of ["longText", "dateTime", "boolean", "multiChoice", "person"]) {
    await ok(
      admin.post("/fields", { name: `my_${type}`, type, values: type === "multiChoice" ? ["red", "green"] : [] }),
    );
  }
  const group = await ok(admin.post("/groups", { name: "testers", rights: ["keywords"] }));
  await ok(admin.put("/groups/testers/members/admin"));
  await file(customer, {
    summary: "Checkout forgets the address",
    description: "# Steps\n\n```\ncode\n```\n\n> See WEB-2, @sam",
  });
  await file(developer, { milestone: "1.0", private: true, assignee: "admin" });
  await ok(developer.patch("/bugs/2", { status: "RESOLVED" }));
  const edit = {
    priority: "P1",
    milestone: "1.0",
    dependsOn: [2],
    keywords: ["crash"],
    flags: ["review?(admin)"],
    assignee: "admin",
  };
  await ok(developer.patch("/bugs/1", { ...edit, comment: { text: "For insiders", private: true } }));
  const comment = await ok(admin.post("/bugs/1/comments", { text: "One" }));
  await ok(admin.patch(`/bugs/1/comments/${comment.id}`, { text: "Two" }));
  await ok(developer.post("/bugs/1/attachments?filename=fix.patch", "--- a\n+++ b\n@@ -1 +1 @@\n-old\n+new\n"));
  await ok(admin.post("/keys", { name: "script" }));
  const search = await ok(admin.post("/searches", { name: "Urgent", q: "priority:P1" }));
  const invited = await ok(admin.post("/users", { login: "newcomer", email: "newcomer@example.test" }));
  const invitation = (await site.operator.client.call(ops.issueInvitationLink, { person: invited.id })).url.slice(
    site.url.length,
  );
  await site.mail.waitFor(({ subject }) => subject.includes("WEB-1"));

  const webhook = await ok(admin.post("/webhooks", { url: `${site.url}/hook`, active: false }));
  await ok(admin.post("/repositories", { name: "shop", account: "sam" }));
  const staged = await ok(admin.post("/staged-imports?name=list.csv", "ID,Summary,Shop\n70,It hums,North\nTotal"));
  const isPreviewed = async () => (await ok(admin.get(`/staged-imports/${staged.id}`))).state === "previewed";
  await vi.waitUntil(isPreviewed, { timeout: 30_000 });
  const values = {
    "integrations/id": [webhook.id],
    "import/id": [staged.id],
    extension: ["none"],
    ...{ bug: ["WEB-1"], comment: [comment.id], attachment: [1], product: ["WEB"], search: [search.id] },
    ...{ "reports/kind": ["counts", "burndown"], "templates/kind": ["relnotes"] },
    ...{
      "fields/field": ["my_multiChoice"],
      field: ["milestone"],
      "values/id": [milestone.id],
      "rules/id": ["reporter-planning"],
    },
    ...{ "people/id": [invited.id], "groups/id": [group.id], "mail/id": [(await ok(admin.get("/mail"))).items[0].id] },
  };
  return { site, admin, developer, values, invitation };
}
