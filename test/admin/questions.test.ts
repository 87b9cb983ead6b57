import { serviceNames } from "@lacewing/contracts";
import { beforeAll, describe, expect, test, vi } from "vitest";
import { openForm } from "../tracker/forms.ts";
import { failure, ok, startTracker } from "../tracker/tracker.ts";
import { ask, plainText, sendDrawn } from "./asking.ts";

let site, admin, customer, developer, file;
beforeAll(async () => {
  ({ site, admin, customer, developer, file } = await startTracker({ services: serviceNames }));
});

const addField = (given) => ok(admin.post("/fields", given));
const pageOfValue = async (field, name) =>
  `/admin/values/${(await ok(admin.get(`/fields/${field}/values/${name}`))).id}`;
const effectsOf = async (operation, input, person = admin) =>
  (await ok(person.post("/effects", { operation, input }))).effects;
const codesOf = async (...asked) => (await effectsOf(...asked)).map(({ code }) => code);

describe("a value", () => {
  test("is merged only after all that changes was listed, and is asked about again if that has changed", async () => {
    await addField({ name: "browser", type: "choice", values: ["Chrome", "Chromium", "Firefox"], default: "Chrome" });
    await addField({ name: "build", type: "text", shownWhen: { field: "browser", values: ["Chrome"] } });
    await ok(admin.post("/rules", { name: "No Chrome", effect: "deny", fields: ["browser"], from: ["Chrome"] }));
    await ok(admin.post("/searches", { name: "On Chrome", q: "browser:Chrome" }));
    await ok(developer.post("/searches", { name: "SECRET", q: "browser:Chrome" }));
    await ok(admin.post("/saved-reports", { name: "Chrome counts", report: { kind: "counts", q: "browser:Chrome" } }));
    await ok(
      admin.post("/webhooks", { name: "Chrome hook", url: `${site.url}/hook`, q: "browser:Chrome", active: false }),
    );
    const bug = await file(developer);
    const held = async () => (await ok(developer.get(`/bugs/${bug.id}`))).fields.browser;

    const question = await ask(admin, await pageOfValue("browser", "Chrome"), { form: "merge", into: "Chromium" });
    for (const said of [
      "1 bug that you can see has “Chrome”",
      "“Chromium” becomes the default",
      "The field build is shown for “Chrome”",
      "No Chrome",
      "Saved searches: On Chrome",
      "1 saved search of other people",
      "Saved reports: Chrome counts",
      "Webhooks: Chrome hook",
      "This cannot be undone",
    ]) {
      expect(question.text).toContain(said);
    }
    expect(question.body).not.toContain("SECRET");
    expect((await question.back()).status).toBe(200);
    await file(developer);
    const again = await question.askedAgain();
    expect(again.body).toContain("has changed since you were asked");
    expect(again.text).toContain("2 bugs that you can see");
    expect(await held()).toBe("Chrome");
    await again.yes();
    expect(await held()).toBe("Chromium");
  });

  test("is merged at once by a script's post, and saved at once if nothing else changes", async () => {
    await addField({ name: "size", type: "choice", values: ["S", "M", "L"] });
    expect((await admin.submit(await pageOfValue("size", "S"), { form: "merge", into: "M" })).status).toBe(303);
    expect((await sendDrawn(admin, await pageOfValue("size", "L"), { name: "XL", description: "Big" })).status).toBe(
      303,
    );
    expect((await ok(admin.get("/fields/size/values"))).items.map(({ name }) => name)).toEqual(["M", "XL"]);
  });

  test("has its effects listed by the API, which changes nothing and refuses as the change would", async () => {
    await ok(admin.post("/fields/status/values", { name: "WAITING" }));
    const waiting = { field: "status", value: "WAITING" };
    const audited = (await ok(admin.get("/audit"))).items;
    expect(await ok(admin.post("/effects", { operation: "deleteOption", input: waiting }))).toMatchObject({
      final: true,
      effects: [{ code: "waysGo", parameters: { names: expect.stringContaining("CONFIRMED → WAITING") } }],
    });
    expect(await codesOf("updateOption", { ...waiting, retired: true })).toEqual(["waysClosed"]);
    expect(await codesOf("updateOption", { ...waiting, transitions: [] })).toEqual(["deadEnd"]);
    expect((await ok(admin.get("/audit"))).items).toEqual(audited);
    await failure(developer.post("/effects", { operation: "deleteOption", input: waiting }), 403, "rightNeeded");
    await failure(
      developer.post("/effects", { operation: "setWorkflow", input: { transitions: [] } }),
      403,
      "rightNeeded",
    );
    await failure(admin.post("/effects", { operation: "mergeOption", input: waiting }), 400, "required");
  });

  test("tells someone who edits components nothing of hidden bugs or others' searches, and no rule's name", async () => {
    await ok(admin.post("/groups", { name: "keepers", componentProducts: ["WEB"] }));
    await ok(admin.put("/groups/keepers/members/pat"));
    await ok(admin.post("/fields/component/values", { product: "WEB", name: "Cart" }));
    const merge = { field: "component", product: "WEB", value: "Cart", into: "General" };
    const before = await effectsOf("mergeOption", merge, customer);
    await file(developer, { component: "Cart", private: true });
    await ok(developer.post("/searches", { name: "Cart", q: "component:Cart" }));
    expect(await effectsOf("mergeOption", merge, customer)).toEqual(before);
    await ok(admin.post("/rules", { name: "Ours", effect: "allow", fields: ["component"], to: ["Cart"] }));
    const ofRule = { code: "ruleChanges", parameters: { name: "Cart" } };
    expect(await effectsOf("mergeOption", merge, customer)).toEqual([...before, ofRule]);
    expect(await codesOf("mergeOption", merge)).toEqual(["bugsMerged", "rulesFollow", "othersQueries"]);
  });
});

test("a field's retirement, withdrawal, renaming and requirement each say what they do", async () => {
  await ok(admin.post("/products", { key: "APP", name: "App" }));
  await addField({ name: "client", label: "Client", type: "choice", values: ["phone"] });
  await addField({ name: "model", type: "boolean", shownWhen: { field: "client", values: ["phone"] } });
  await addField({ name: "serial", type: "text", shownWhen: { field: "model", values: ["yes"] } });
  await file(developer, { client: "phone" });
  await ok(admin.post("/searches", { name: "Phones", q: "has:client" }));
  const { text } = await ask(admin, "/admin/fields/client", { name: "client", label: "Client", retired: "true" });
  expect(text).toContain("1 bug that you can see has a value in Client");
  expect(text).toContain("The fields model, serial depend on Client");
  expect(text).toMatch(/Saved searches: Phones. It names what goes away, and stops working/);
  const changing = (input) => codesOf("updateField", { field: "client", ...input });
  expect(await changing({ products: ["APP"] })).toEqual(["fieldLeaves", "valuesHidden", "dependentsHidden"]);
  expect(await changing({ name: "device" })).toEqual(["fieldRenamed", "queries"]);
  expect(await changing({ required: true })).toEqual(["requiredIn", "bugsLack"]);
  expect(await changing({ label: "Device" })).toEqual([]);
  expect(await codesOf("createField", { name: "empty", type: "choice", required: true })).toEqual(["nothingToChoose"]);
});

test("a product is opened up, restricted or made read-only only after a question", async () => {
  await ok(admin.post("/groups", { name: "staff" }));
  const form = { name: "Web shop", openForBugs: "true" };
  expect((await ask(admin, "/admin/products/WEB", { ...form, visibility: "anyone" })).text).toContain(
    "visible to anyone",
  );
  const restricted = await ask(admin, "/admin/products/WEB", { ...form, visibility: "groups", groups: "staff" });
  expect(restricted.text).toMatch(/Only members of staff see Web shop.*no members.*you will no longer see/);
  expect((await ask(admin, "/admin/products/WEB", { ...form, readOnly: "true" })).text).toContain("Only managers");
  expect(await ok(admin.get("/products/WEB"))).toMatchObject({ visibility: "signedIn", readOnly: false });
});

test("a group says what it guards and gives", async () => {
  const { id } = await ok(admin.post("/groups", { name: "vault", rights: ["keywords"] }));
  for (const login of ["admin", "sam"]) await ok(admin.put(`/groups/vault/members/${login}`));
  await ok(admin.post("/products", { key: "SAFE", name: "Safe", groups: ["vault"] }));
  const bug = await file(developer, { groups: ["vault"] });
  const path = `/admin/groups/${id}`;
  const refusal = await sendDrawn(admin, path, { action: "delete" });
  expect(plainText(refusal.body)).toContain("It guards Safe. It guards 1 bug that you can see.");
  expect((await ask(admin, path, { remove: developer.id })).text).toContain("Sam Sample no longer sees Safe");
  const { text } = await ask(admin, path, { name: "vault", role: "manager" });
  expect(text).toContain("Its 2 members get: Manager. Its 2 members no longer get from it: Edit keywords.");
  expect((await ask(admin, path, { name: "crypt", role: "guest" })).text).toContain("that name it “vault”");
  expect((await sendDrawn(admin, path, { user: "pat, nobody" })).status).toBe(404);

  await ok(admin.patch("/products/SAFE", { visibility: "signedIn", groups: [] }));
  await ok(developer.patch(`/bugs/${bug.id}`, { groups: [] }));
  const question = await ask(admin, path, { action: "delete" });
  expect(question.text).toContain("It has 2 members.");
  await question.yes();
  await failure(admin.get("/groups/vault"), 404, "noSuchGroup");
});

test("disabling someone lists what relies on them, and the question holds no password", async () => {
  const leaver = await site.person("leaver", "developer", { administrator: true });
  await file(developer, { assignee: "leaver" });
  await ok(admin.post("/fields/component/values", { product: "WEB", name: "Pay", defaultAssignee: "leaver" }));
  const hook = await ok(leaver.post("/webhooks", { name: "Theirs", url: `${site.url}/hook`, active: false }));
  await ok(admin.post("/repositories", { name: "shop", account: "leaver" }));
  const form = { login: "leaver", role: "developer", disabled: "true", password: "a new password" };
  const { text, body } = await ask(admin, `/admin/people/${leaver.id}`, form);
  expect(text).toMatch(/1 open bug .* Pay \(WEB\).* Theirs\..* shop\./);
  expect(body).not.toContain("a new password");
  expect(body).toMatch(/type="password"/);
  const takenOver = await ask(admin, `/admin/integrations/${hook.id}`, { url: hook.url, types: hook.types[0] });
  expect(takenOver.text).toContain("You become its owner in place of leaver");
});

test.each([
  ["/rules", { name: "Goes", effect: "deny", fields: ["os"] }, (id) => [`/admin/rules/${id}`, { action: "delete" }]],
  ["/webhooks", { active: false }, (id) => [`/admin/integrations/${id}`, { action: "delete" }]],
  ["/repositories", { name: "goes", account: "sam" }, (id) => ["/admin/integrations", { remove: id }]],
])("one of %s is deleted only after a question", async (list, given, formOf) => {
  const { id } = await ok(admin.post(list, list === "/webhooks" ? { ...given, url: `${site.url}/hook` } : given));
  const isThere = async () => (await ok(admin.get(list))).items.some((each) => each.id === id);
  const question = await ask(admin, ...formOf(id));
  await question.back();
  expect(await isThere()).toBe(true);
  await question.yes();
  expect(await isThere()).toBe(false);
});

test("an upload that is sent twice is staged once", async () => {
  const upload = async (text) => {
    const form = new FormData();
    form.set("formId", "one form");
    form.set("file", new Blob([text]), "twice.csv");
    return (await admin.submit("/admin/import", form)).headers.get("location");
  };
  const [first, second, other] = await Promise.all(["Summary\nA", "Summary\nA", "Summary\nB"].map(upload));
  expect([second === first, other === first]).toEqual([true, false]);
  expect((await ok(admin.get("/staged-imports"))).items.filter(({ name }) => name === "twice.csv")).toHaveLength(2);
});

test("an old form edits its own field after another has taken that one's name", async () => {
  await addField({ name: "owner", label: "Old", type: "text" });
  const { save } = await openForm(admin, "/admin/fields/owner");
  await ok(admin.patch("/fields/owner", { name: "keeper" }));
  await addField({ name: "owner", label: "New", type: "text" });
  await save({ label: "Edited" });
  const labelOf = async (name) => (await ok(admin.get(`/fields/${name}`))).label;
  expect([await labelOf("keeper"), await labelOf("owner")]).toEqual(["Edited", "New"]);
});

test("an import asks if its form differs from the preview, and going back keeps the mapping", async () => {
  const { id } = await ok(admin.post("/staged-imports?name=list.csv", "Summary,Shop\nIt hums,North"));
  const stateOf = async () => (await ok(admin.get(`/staged-imports/${id}`))).state;
  await vi.waitUntil(async () => (await stateOf()) === "previewed", { timeout: 30_000 });
  const question = await ask(admin, `/admin/import/${id}`, { action: "import", column: "Shop", target: "whiteboard" });
  expect(question.text).toContain("may do something else than it lists: Shop.");
  expect((await question.back()).body).toContain('<option value="whiteboard" selected>');
  expect(await stateOf()).toBe("previewed");
});

test("an old form of an import keeps the mapping that someone has previewed since", async () => {
  const { id } = await ok(admin.post("/staged-imports?name=old.csv", "Summary,Shop\nIt hums,North"));
  const read = () => ok(admin.get(`/staged-imports/${id}`));
  const previewed = () => vi.waitUntil(async () => (await read()).state === "previewed", { timeout: 30_000 });
  await previewed();
  const { save } = await openForm(admin, `/admin/import/${id}`);
  await ok(admin.post(`/staged-imports/${id}/runs`, { dryRun: true, source: "theirs", columns: ["Shop=whiteboard"] }));
  await previewed();
  await save({ column: "Shop", target: "custom", product: "Mine" });
  expect((await read()).options).toMatchObject({
    source: "theirs",
    product: "Mine",
    columns: expect.arrayContaining(["Shop=whiteboard"]),
  });
});
