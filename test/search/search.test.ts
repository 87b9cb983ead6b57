import { beforeAll, describe, expect, test } from "vitest";
import { startSite } from "../harness/index.ts";
import { failure, ok, startTracker } from "../tracker/tracker.ts";
import { keysOf, must, newGroup, newProduct, pagedKeys, search, services } from "./searching.ts";

let site, admin, sam, kim, file;

beforeAll(async () => {
  site = await startSite({ services, smtp: false });
  admin = site.admin;
  sam = await site.person("sam", "developer", { name: "Sam Sample" });
  kim = await site.person("kim", "customer", { name: "Kim Example" });
  file = await newProduct(site, "WEB");
});

describe("words", () => {
  test("are found in the summary, the description and comments as soon as they are stored", async () => {
    const key = await file("Entwürfe vanish", { description: "In Customer_SupportTicketRaise. 用户登录失败" });
    await must(sam.post(`/bugs/${key}/comments`, { text: "Seen on the kiosk too" }));
    for (const q of ["entwurfe", "SupportTicket", "登录失败", "KIOSK vanish", '"on the kiosk"', "vanish - kiosk"]) {
      expect(await keysOf(kim, q), q).toEqual([key]);
    }
    for (const q of ['"kiosk the"', "vanish -kiosk", 'vanish -"the kiosk"'])
      expect(await keysOf(kim, q), q).toEqual([]);
    expect(await keysOf(kim, 'vanish -"kiosk the"')).toEqual([key]);
  });

  test("stop matching when they are edited away, unless another text has them", async () => {
    const key = await file("Alpaca llama", { description: "llama" });
    const { id } = await must(sam.post(`/bugs/${key}/comments`, { text: "vicuna" }));
    await must(admin.patch(`/bugs/${key}`, { summary: "Camel" }));
    await must(sam.patch(`/bugs/${key}/comments/${id}`, { text: "guanaco" }));
    expect(await keysOf(kim, "alpaca OR vicuna")).toEqual([]);
    expect(await keysOf(kim, "camel llama guanaco")).toEqual([key]);
  });

  test("of a very long discussion are all found, and follow edits and private marks", async () => {
    const key = await file("Long discussion");
    const longText = (start) => Array.from({ length: 12_000 }, (_, n) => `${start}${n}`).join(" ");
    const long = await must(sam.post(`/bugs/${key}/comments`, { text: longText("ka") }));
    let last;
    for (let n = 0; n < 102; n++) last = await must(sam.post(`/bugs/${key}/comments`, { text: `remark${n}` }));
    expect(await keysOf(kim, 'ka11999 remark0 remark101 "ka7 ka8"')).toEqual([key]);

    await must(sam.patch(`/bugs/${key}/comments/${long.id}`, { private: true }));
    await must(sam.patch(`/bugs/${key}/comments/${last.id}`, { text: "afterthought" }));
    expect(await keysOf(kim, "ka11999 OR remark101")).toEqual([]);
    expect(await keysOf(admin, "ka11999 afterthought remark100")).toEqual([key]);
  });

  test("in pasted prose are not taken for fields", async () => {
    const key = await file("TypeError: the button was grey");
    expect(await keysOf(kim, "TypeError: the button was grey")).toEqual([key]);
  });
});

test("values are data", async () => {
  const key = await file("Costs $where (.*) more", { whiteboard: "[a-z]+" });
  for (const q of ['summary:"(.*)"', "whiteboard=[A-Z]+", ".*", "summary:$where"]) {
    expect(await keysOf(kim, q), q).toEqual([key]);
  }
  for (const q of ["summary:^C", "whiteboard:.", "summary:\\", "summary:\0"])
    expect(await keysOf(kim, q), q).toEqual([]);
  expect((await kim.get("/bugs?q[$ne]=x")).status).toBe(400);
});

test("the deepest and the longest query allowed both run", async () => {
  const deep = `${"-(a b OR c ".repeat(20)}d${")".repeat(20)}`;
  const wide = Array.from({ length: 500 }, (_, n) => `w${n}`).join(" OR ");
  expect((await search(kim, deep)).status).toBe(200);
  expect((await search(kim, wide.slice(0, 3_990))).status).toBe(200);
  expect((await search(kim, `summary:${"a".repeat(200)}`)).status).toBe(200);
});

test.each([
  ["is:open asignee:me", "At character 9: there is no field “asignee”; did you mean “assignee”?"],
  ["status:CONFIRMED,RESOLVD", "At character 18: status has no value “RESOLVD”; did you mean “RESOLVED”?"],
  ["assignee:sum", "At character 10: nobody is called “sum”; did you mean “sam”?"],
  ["updated>soon", "At character 9: updated takes a date such as 2027-01-31, today or -7d, not “soon”."],
  ["sort:blocks", "At character 6: a list cannot be sorted by blocks."],
])("the mistake in %s is explained", async (q, detail) => {
  expect((await search(kim, q)).body).toMatchObject({ status: 400, detail });
});

test("fields, shortcuts and history", async () => {
  const fileHere = await newProduct(site, "APP");
  await must(admin.post("/fields/keywords/values", { name: "needs triage" }));
  const a = await fileHere("a", {
    priority: "P1",
    assignee: "sam",
    keywords: ["needs triage"],
    deadline: "2030-05-04",
  });
  const b = await fileHere("b", { priority: "P4", dependsOn: [a], flags: ["review?(kim)"] });
  const c = await fileHere("c", { estimatedHours: 2.5 }, admin);
  await must(sam.patch(`/bugs/${b}`, { status: "RESOLVED" }));
  await must(sam.patch(`/bugs/${b}`, { status: "CONFIRMED" }));
  await must(admin.patch(`/bugs/${c}`, { status: "RESOLVED" }));
  await must(kim.post(`/bugs/${c}/attachments?filename=a.txt`, "text"));
  await must(kim.post(`/bugs/${a}/comments`, { text: "Me too" }));

  const expected = {
    "is:open": [b, a],
    "is:closed": [c],
    "@sam": [a],
    "assignee:Sample": [a],
    '!"needs triage"': [a],
    "P1-3": [c, a],
    "priority>P3": [b],
    "no:assignee": [c, b],
    "has:attachment": [c],
    "has:comment": [a],
    "estimatedHours>=2.5": [c],
    "deadline:2030-05": [a],
    "deadline>2030-05-04": [],
    "updated>-7d created:-1d": [c, b, a],
    "updated<yesterday": [],
    [`dependsOn:${a}`]: [b],
    "has:blocks": [a],
    "requestee:me": [b],
    'flags:"review?(kim)"': [b],
    "flags:review+": [],
    "status was RESOLVED": [c, b],
    "changedby:sam": [b],
    "changedby:kim": [c, a],
    "commenter:kim": [a],
    "changed:status": [c, b],
    [`id:${a},${c}`]: [c, a],
  };
  for (const [q, keys] of Object.entries(expected)) expect(await keysOf(kim, `ALL :APP ${q}`), q).toEqual(keys);
});

test("custom fields are searched and sorted in their own order, also under former names", async () => {
  const fileHere = await newProduct(site, "SHOP");
  await must(admin.post("/fields", { name: "size", type: "choice", values: ["small", "medium", "large"] }));
  const keys = {};
  for (const size of ["large", null, "small", "medium"]) keys[size] = await fileHere("x", { fields: { size } });
  await must(admin.patch("/fields/size/values/small", { name: "tiny" }));
  await must(admin.patch("/fields/size", { name: "bulk" }));

  expect(await keysOf(kim, "size:small")).toEqual([keys.small]);
  expect(await keysOf(kim, "bulk>tiny")).toEqual([keys.medium, keys.large]);
  expect(await pagedKeys(kim, ":SHOP sort:size", 1)).toEqual([keys.small, keys.medium, keys.large, keys.null]);
  expect(await pagedKeys(kim, ":SHOP sort:-bulk", 1)).toEqual([keys.large, keys.medium, keys.small, keys.null]);
  expect((await kim.page("/bugs?q=product:SHOP&columns=size")).body).toContain(">tiny<");
});

test("a cursor neither repeats nor skips when bugs are filed between pages", async () => {
  const fileHere = await newProduct(site, "PAGE");
  const keys = [];
  for (let n = 0; n < 5; n++) keys.unshift(await fileHere("x"));
  const first = await must(search(kim, ":PAGE", { limit: 2 }));
  await fileHere("x");
  expect(first).toMatchObject({ total: 5, totalIsExact: true });
  expect(await keysOf(kim, ":PAGE", { cursor: first.next })).toEqual(keys.slice(2));
  for (const cursor of ["nonsense", first.next]) {
    expect((await search(kim, "sort:votes", { cursor })).body.code).toBe("badCursor");
  }
});

test("a number, key or alias jumps to its bug", async () => {
  const key = await file("Jump here", { alias: "springboard" });
  const { id } = await must(kim.get(`/bugs/${key}`));
  for (const q of [String(id), `#${id}`, key.toLowerCase(), "springboard", `is:open ${key}`]) {
    expect((await kim.page(`/bugs?${new URLSearchParams({ q })}`)).headers.get("location"), q).toBe(`/bugs/${key}`);
  }
  expect(await keysOf(kim, key)).toEqual([key]);
  expect((await kim.page(`/bugs?q="${id}"`)).status).toBe(200);
});

test("the box completes fields and values", async () => {
  const complete = async (q) => must(kim.get(`/query-completions?${new URLSearchParams({ q })}`));
  expect(await complete("crash -assi")).toEqual({ from: 7, items: [{ text: "assignee:", hint: "" }] });
  expect(await complete("status:CONFIRMED,re")).toEqual({ from: 17, items: [{ text: "RESOLVED", hint: "" }] });
  expect((await complete("@exam")).items).toEqual([{ text: "kim", hint: "Kim Example" }]);
  expect((await complete('"a sta')).items).toEqual([]);
});

test("similar bugs are ranked by summary and description, never by comments", async () => {
  const best = await file("Printing an invoice crashes", { description: "The PDF exporter runs out of memory." });
  const second = await file("Invoice has the wrong logo");
  const commented = await file("Unrelated");
  await must(sam.post(`/bugs/${commented}/comments`, { text: "crash when printing invoices pdf" }));
  const { items } = await must(kim.post("/similar-bugs", { summary: "Crashed: print invoices", description: "pdf" }));
  expect(items.map(({ key }) => key)).toEqual([best, second]);
  expect((await must(kim.post("/similar-bugs", { summary: "the" }))).items).toEqual([]);
});

test("a saved search is private until it is shared, and each person pins for themselves", async () => {
  await newGroup(site, "triage", [sam, kim]);
  const namesFor = async (person) => (await must(person.get("/searches"))).items.map(({ name }) => name);
  const isInNavigation = async (person) => (await person.page("/settings")).body.includes("Hot ones");
  expect(await isInNavigation(sam)).toBe(false);

  const { id } = await must(sam.post("/searches", { name: "Hot ones", q: "P1", pinned: true }));
  expect(await isInNavigation(sam)).toBe(true);
  expect(await namesFor(kim)).toEqual([]);
  expect((await kim.put(`/searches/${id}/pin`)).status).toBe(404);
  expect((await sam.post("/searches", { name: "HOT ONES", q: "" })).status).toBe(409);
  expect((await sam.post("/searches", { name: "Broken", q: "a:b" })).body.code).toBe("queryNoSuchField");
  expect((await admin.post("/searches", { name: "Theirs", q: "", group: "triage" })).body.code).toBe("notYourGroup");

  await must(sam.patch(`/searches/${id}`, { group: "triage" }));
  expect(await must(kim.get(`/searches/${id}`))).toMatchObject({ q: "P1", pinned: false, editable: false });
  expect((await kim.delete(`/searches/${id}`)).status).toBe(403);
  await must(kim.put(`/searches/${id}/pin`));
  expect(await isInNavigation(kim)).toBe(true);
  await must(admin.delete("/groups/triage/members/kim"));
  expect(await isInNavigation(kim)).toBe(false);

  await must(sam.delete(`/searches/${id}`));
  expect(await namesFor(sam)).toEqual([]);
});

test("`only` leaves out the other fields, and pages as usual", async () => {
  const { site, developer, file } = await startTracker();
  await ok(site.admin.post("/fields", { name: "build", type: "text" }));
  for (const priority of ["P2", "P1"]) await file(developer, { priority, fields: { build: priority } });
  const first = await ok(developer.get("/bugs?q=sort:created&only=priority&limit=1"));
  expect(first.items).toEqual([
    {
      id: 1,
      key: "WEB-1",
      formerKeys: [],
      revision: 1,
      open: true,
      commentCount: 0,
      attachmentCount: 0,
      priority: "P2",
      fields: {},
    },
  ]);
  const second = await ok(developer.get(`/bugs?q=sort:created&only=build&cursor=${first.next}`));
  expect(second.items.map(({ fields, priority }) => [fields, priority])).toEqual([[{ build: "P1" }, undefined]]);
  await failure(developer.get("/bugs?only=biuld"), 400, "unknownField");
});
