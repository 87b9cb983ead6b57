import { beforeAll, expect, test } from "vitest";
import { startSite } from "../harness/index.ts";
import { keysOf, must, newGroup, newProduct, search, services } from "./searching.ts";

let site, admin, outsider, author, local, file, fileInApp, fileHidden;

beforeAll(async () => {
  site = await startSite({ services, smtp: false });
  admin = site.admin;
  await newGroup(site, "staff", [admin]);
  file = await newProduct(site, "WEB", { visibility: "anyone" });
  fileInApp = await newProduct(site, "APP");
  fileHidden = await newProduct(site, "SKUNK", { groups: ["staff"] });
  await must(admin.post("/fields/component/values", { product: "SKUNK", name: "Skunkworks" }));
  await must(admin.post("/fields", { name: "skunkCode", type: "text", products: ["SKUNK"] }));
  outsider = await site.person("outsider");
  author = await site.person("author");
  local = await site.person("local", "customer", { productRoles: { WEB: "developer" } });
});

test("a private comment is found by its author and the product's developers alone", async () => {
  const [inWeb, inApp] = [await file("Plain words"), await fileInApp("Plain words")];
  for (const key of [inWeb, inApp]) {
    await must(author.post(`/bugs/${key}/comments`, { text: "words plain zebra", private: true }));
  }
  for (const q of ["zebra", '"words plain"', "commenter:author", "changedby:author"]) {
    expect(await must(search(outsider, q)), q).toMatchObject({ items: [], total: 0 });
    expect(await keysOf(site.api(), q), q).toEqual([]);
    expect(await keysOf(outsider, `plain -${q}`), q).toEqual([inApp, inWeb]);
    expect(await keysOf(local, q), q).toEqual([inWeb]);
    for (const reader of [author, admin]) expect(await keysOf(reader, q), q).toEqual([inApp, inWeb]);
  }
});

test("a private comment moves neither the order nor the stamp that an open page watches", async () => {
  const [older, newer] = [await file("Quiet"), await file("Quiet")];
  const stampFor = (person) => must(person.get(`/bugs/${older}/stamp`));
  const before = await stampFor(outsider);
  await must(admin.post(`/bugs/${older}/comments`, { text: "hush", private: true }));
  expect(await stampFor(outsider)).toEqual(before);
  expect(await stampFor(admin)).not.toEqual(before);
  expect(await keysOf(outsider, "quiet sort:-updated")).toEqual([newer, older]);
});

test("a description that is made private stops matching and is no longer suggested", async () => {
  const key = await file("Leaky", { description: "okapi" });
  const suggested = async () => (await must(outsider.post("/similar-bugs", { summary: "okapi" }))).items.length;
  expect(await suggested()).toBe(1);
  const { description } = await must(admin.get(`/bugs/${key}/whole`));
  await must(admin.patch(`/bugs/${key}/comments/${description.id}`, { private: true }));
  expect(await keysOf(outsider, "okapi")).toEqual([]);
  expect(await suggested()).toBe(0);
});

test("a hidden bug shows in no match, count, jump or suggestion", async () => {
  const hidden = [await file("Narwhal", { private: true, alias: "tusk" }), await fileHidden("Narwhal")];
  for (const q of ["narwhal", "tusk", ...hidden, `id:${hidden}`]) {
    expect(await must(search(outsider, q)), q).toMatchObject({ items: [], total: 0, named: null });
  }
  const all = await must(search(outsider, "", { limit: 1 }));
  expect(all.total).toBe((await keysOf(outsider, "")).length);
  expect((await must(outsider.post("/similar-bugs", { summary: "narwhal" }))).items).toEqual([]);
  expect((await must(admin.post("/similar-bugs", { summary: "narwhal" }))).items).toHaveLength(2);
  expect((await outsider.get(`/bugs/${hidden[0]}/stamp`)).status).toBe(404);
});

test("hidden bugs have no say in the order of suggestions", async () => {
  await file("ibex");
  await file("oryx");
  const order = async () => (await must(outsider.post("/similar-bugs", { summary: "ibex oryx" }))).items;
  const before = await order();
  await file(before[0].summary, { private: true });
  await fileHidden(before[0].summary);
  expect(await order()).toEqual(before);
});

test("a link to a hidden bug, or a private attachment, is not there", async () => {
  const open = await file("Linked");
  const secret = await file("Secret", { private: true });
  await must(local.patch(`/bugs/${secret}`, { blocks: [open] }));
  await must(local.post(`/bugs/${open}/attachments?filename=a.txt&private=true`, "text"));
  for (const q of [`dependsOn:${secret}`, "has:dependsOn", "changed:dependsOn", "changedby:local", "has:attachment"]) {
    expect(await keysOf(outsider, `linked ${q}`), q).toEqual([]);
    expect(await keysOf(admin, `linked ${q}`), q).toEqual([open]);
  }
  expect(await keysOf(outsider, "linked no:dependsOn")).toEqual([open]);
});

test("a hidden product, its values and its fields are as unknown as any other word", async () => {
  const former = await fileHidden("Moved", { component: "Skunkworks" });
  const { key } = await must(admin.patch(`/bugs/${former}`, { product: "WEB" }));
  expect(await keysOf(admin, `product was SKUNK component was Skunkworks id:${former}`)).toEqual([key]);
  expect(await keysOf(outsider, `id:${former}`)).toEqual([]);

  for (const q of ["product:NAME", "product was NAME", "component:NAMEworks", "NAMECode:1", "sort:NAMECode"]) {
    const answerTo = async (name) => (await search(outsider, q.replace("NAME", name))).body.detail.replace(name, "");
    expect(await answerTo("skunk"), q).toBe(await answerTo("xxxxx"));
    expect(await answerTo("skunq"), q).toBe(await answerTo("xxxxx"));
  }
  for (const q of ["product:", "component:", "s", "has:s"]) {
    expect(JSON.stringify(await must(outsider.get(`/query-completions?q=${q}`)))).not.toMatch(/skunk/i);
  }
  for (const path of ["/", "/bugs?q=", "/bugs/board", "/bugs?columns=skunkCode,product&q=moved"]) {
    const { status, body } = await outsider.page(path);
    expect(status).toBe(200);
    expect(body.replaceAll(/skunkCode(%2C|,)product/g, "")).not.toMatch(/skunk|narwhal/i);
  }
});

test("a visitor learns nothing of who has an account", async () => {
  for (const q of ["reporter:admin@example.test", "reporter:nobody@example.test", "reporter:admi"]) {
    expect(await keysOf(site.api(), q), q).toEqual([]);
  }
  expect((await must(site.api().get("/query-completions?q=assignee:"))).items).toEqual([]);
});
