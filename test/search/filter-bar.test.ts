import fc from "fast-check";
import { beforeAll, expect, test } from "vitest";
import { ok, startTracker } from "../tracker/tracker.ts";
import { openPage } from "./reading-pages.ts";
import { keysOf } from "./searching.ts";

const products = {
  WEB: { name: "Web shop", component: ["General", "Cart"], milestone: [null, "1.0"] },
  APP: { name: "App", component: ["General", "Login"], milestone: [null, "1.0", "2.0"] },
};
const isOpen = ({ status }) => ["UNCONFIRMED", "CONFIRMED", "IN_PROGRESS"].includes(status);

let admin, developer;
/** As they were filed here, so that no expected result comes from a search. */
const bugs = [];

beforeAll(async () => {
  ({ admin, developer } = await startTracker({ smtp: false }));
  await ok(admin.post("/products", { key: "APP", name: "App" }));
  for (const [product, values] of Object.entries(products)) {
    await ok(admin.post("/fields/component/values", { product, name: values.component[1] }));
    for (const name of values.milestone.slice(1)) await ok(admin.post("/fields/milestone/values", { product, name }));
  }
  for (const name of ["crash", "slow"]) await ok(admin.post("/fields/keywords/values", { name }));
  await ok(
    admin.post("/fields", { name: "phone", label: "Phone", type: "choice", products: ["APP"], values: ["old", "new"] }),
  );

  const drawn = fc.record({
    product: fc.constantFrom("WEB", "APP"),
    status: fc.constantFrom("CONFIRMED", "IN_PROGRESS", "RESOLVED"),
    resolution: fc.constantFrom("FIXED", "WONTFIX"),
    priority: fc.constantFrom("P1", "P2", "P3"),
    assignee: fc.constantFrom("sam", "mia", null),
    keywords: fc.subarray(["crash", "slow"]),
    summary: fc.constantFrom("Kumquat", "Quince"),
    phone: fc.constantFrom("old", "new"),
    place: fc.integer({ min: 0, max: 5 }),
  });
  for (const { place, status, resolution, phone, ...filed } of fc.sample(drawn, {
    numRuns: 36,
    seed: 5,
    unbiased: true,
  })) {
    const { component, milestone } = products[filed.product];
    const fields = filed.product === "APP" ? { phone } : {};
    const values = {
      ...filed,
      fields,
      component: component[place % 2],
      milestone: milestone[place % milestone.length],
    };
    const state = { status, resolution: status === "RESOLVED" ? resolution : null };
    const { key } = await ok(admin.post("/bugs", values));
    await ok(admin.patch(`/bugs/${key}`, state));
    bugs.push({ key, ...values, ...state });
  }
});

const matching = (isMeant) => {
  const keys = bugs.filter(isMeant).map(({ key }) => key);
  return keys.toSorted();
};

/** The texts of the items that a bug meets, in each menu. */
const itemsMet = {
  Product: (bug) => [products[bug.product].name],
  Component: (bug) => [bug.component],
  Milestone: (bug) => [bug.milestone ?? "None"],
  Status: (bug) => [bug.status],
  Resolution: (bug) => [bug.resolution],
  Priority: (bug) => [bug.priority],
  Severity: () => ["normal"],
  Assignee: ({ assignee }) => (assignee === "sam" ? ["Me", "sam"] : [assignee ?? "Nobody"]),
  Keywords: (bug) => bug.keywords,
  Phone: (bug) => [bug.fields.phone],
  Updated: () => ["Last 24 hours", "Last 7 days", "Last 30 days", "Last 365 days", "After 2001"],
};

/** What can be added in the box, and what each means where the bar shows it as it is typed. */
const typed = {
  kumquat: (bug) => bug.summary === "Kumquat",
  "-priority:P2": (bug) => bug.priority !== "P2",
  "-status:CONFIRMED": (bug) => bug.status !== "CONFIRMED",
  "priority<=P2": (bug) => bug.priority !== "P3",
  "(priority:P1 OR status:RESOLVED)": (bug) => bug.priority === "P1" || bug.status === "RESOLVED",
  "keyword:slow": (bug) => bug.keywords.includes("slow"),
  "component:cart": (bug) => bug.component === "Cart",
  'product:"web shop"': (bug) => bug.product === "WEB",
  "no:milestone": (bug) => bug.milestone === null,
  "resolution:FIXED": (bug) => bug.resolution === "FIXED",
  "assignee=mia": (bug) => bug.assignee === "mia",
  "updated>2001": () => true,
  "is:closed": (bug) => !isOpen(bug),
};
const meaningOf = (text) => typed[text] ?? typed[`(${text})`];

function describedBy({ state, chosen, others }) {
  return matching(
    (bug) =>
      (state === "All" || isOpen(bug) === (state === "Open")) &&
      Object.entries(chosen).every(([label, texts]) => itemsMet[label](bug).some((text) => texts.includes(text))) &&
      others.every(({ text }) => meaningOf(text)(bug)),
  );
}

const pick = (items, number) => items[number % items.length];

/** Each does one thing on a page, and checks that the next page shows it. */
const actions = {
  async menu(page, first, second) {
    const { label, items } = pick(page.filters.menus, first);
    const item = pick(items, second);
    const next = await page.click(label, item.text);
    const before = page.filters.chosen[label] ?? [];
    const kept = label === "Updated" ? [] : before;
    const meant = item.chosen ? before.filter((text) => text !== item.text) : [...kept, item.text];
    // A second condition on the same field moves into the menu when the first has gone.
    if (meant.length > 0) expect(next.filters.chosen[label]?.toSorted()).toEqual(meant.toSorted());
    if (label !== "Priority") expect(next.filters.chosen.Priority).toEqual(page.filters.chosen.Priority);
    if (label === "Status" && !item.chosen) {
      expect(["All", isOpen({ status: item.text }) ? "Open" : "Closed"]).toContain(next.filters.state);
    }
    return next;
  },
  async state(page, first) {
    const { text } = pick(page.filters.states, first);
    const next = await page.follow(text);
    if (!page.filters.others.some((other) => other.text === "is:closed")) expect(next.filters.state).toBe(text);
    const against = (next.filters.chosen.Status ?? []).filter((status) => isOpen({ status }) === (text === "Closed"));
    if (text !== "All") expect(against).toEqual([]);
    return next;
  },
  async person(page, first) {
    const login = pick(["mia", "sam"], first);
    const next = await page.typePerson("Assignee", login);
    expect(next.filters.chosen.Assignee).toEqual(
      expect.arrayContaining([login, ...(page.filters.chosen.Assignee ?? [])]),
    );
    return next;
  },
  async type(page, first) {
    const text = pick(Object.keys(typed), first);
    const isThere = page.q.toLowerCase().includes(text.toLowerCase());
    return isThere ? page : page.search(`${page.q} ${text}`);
  },
  async remove(page, first) {
    const { others } = page.filters;
    if (others.length === 0) return page;
    const next = await page.follow(pick(others, first).text);
    expect(next.filters.others).toHaveLength(others.length - 1);
    return next;
  },
  async sortOrSwitch(page, first) {
    if (page.title === "Board") return page.follow("Show as a list");
    if (first % 2 === 0 || page.keys.length === 0) return page.follow("Board");
    const next = await page.follow("Priority");
    expect(next.filters.chosen).toEqual(page.filters.chosen);
    return next;
  },
};

test("after any choices the controls show the conditions in force, and the bugs are those that they describe", async () => {
  const number = fc.integer({ min: 0, max: 999 });
  const step = fc.tuple(fc.constantFrom("menu", "menu", "menu", ...Object.keys(actions)), number, number);
  const starts = fc.constantFrom("/bugs", "/bugs?q=", "/bugs?q=product:APP", "/bugs/board?q=is:open");
  let withBugs = 0;
  const property = fc.asyncProperty(starts, fc.array(step, { minLength: 8, maxLength: 8 }), async (start, steps) => {
    let page = await openPage(developer, start);
    for (const [action, first, second] of steps) {
      page = await actions[action](page, first, second);
      const described = describedBy(page.filters);
      expect(page.keys.toSorted(), page.address).toEqual(described);
      expect((await keysOf(developer, page.q)).toSorted(), page.q).toEqual(described);
      withBugs += Number(described.length > 0);
    }
  });
  await fc.assert(property, { numRuns: 30, seed: 17, unbiased: true });
  expect(withBugs).toBeGreaterThan(100);
}, 180_000);

test("a closed status is found from the usual list, and from a product's", async () => {
  const usual = await openPage(developer, "/bugs");
  const resolved = await usual.click("Status", "RESOLVED");
  expect(resolved.q).toBe("status:RESOLVED");
  expect(resolved.keys.toSorted()).toEqual(matching((bug) => bug.status === "RESOLVED"));

  const both = await (await resolved.follow("All")).click("Status", "CONFIRMED");
  expect((await both.follow("Open")).q).toBe("status:CONFIRMED is:open");
  expect((await (await usual.navigate("App")).search("is:open product:APP closed:today")).q).toBe(
    "product:APP closed:today",
  );
});

test.each([
  ["is:open status:CONFIRMED,RESOLVED", "status:CONFIRMED,RESOLVED"],
  ["is:open resolution:FIXED", "resolution:FIXED"],
  ["is:open is:closed", "is:closed"],
  ["is:open -is:open", "-is:open"],
  ["is:open has:duplicateOf", "has:duplicateOf"],
  ["is:open -status:CONFIRMED", "is:open -status:CONFIRMED"],
  ["is:open status was CONFIRMED", "is:open status was CONFIRMED"],
  ["is:open resolution was FIXED", "resolution was FIXED"],
  ["is:open openon:2026-01", "openon:2026-01"],
  ["is:open id:3,4", "id:3,4"],
  ["is:open id>3", "is:open id>3"],
  ["is:open kumquat OR quince sort:id", "is:open (kumquat OR quince) sort:id"],
  ["is:open status:RESOLVED OR P1", "(status:RESOLVED OR priority:P1)"],
  ["is:open P1 OR is:closed P2", "is:open P1 OR is:closed P2"],
  ["is:open no:resolution", "is:open no:resolution"],
])("typed into the usual list, %s is asked as %s", async (text, asked) => {
  expect((await (await openPage(developer, "/bugs")).search(text)).q).toBe(asked);
  expect((await openPage(developer, `/bugs?${new URLSearchParams({ q: text })}`)).q).toBe(text);
});

test("an is:open that was chosen goes along to the board, and one that was not stays behind", async () => {
  const narrowed = await (await openPage(developer, "/bugs")).click("Priority", "P1");
  expect((await (await narrowed.follow("Priority")).follow("Board")).q).toBe("priority:P1 sort:priority");
  expect((await (await narrowed.follow("Open")).follow("Board")).q).toBe("is:open priority:P1");
});

test("Me with Nobody finds both, and so does a typed person", async () => {
  const mine = await (await openPage(developer, "/bugs")).click("Assignee", "Me");
  const both = await mine.click("Assignee", "Nobody");
  expect(both.q).toBe("is:open (assignee:me OR no:assignee)");
  expect(both.keys.toSorted()).toEqual(matching((bug) => isOpen(bug) && bug.assignee !== "mia"));
  expect((await both.typePerson("Assignee", "mia")).keys.toSorted()).toEqual(matching(isOpen));
  expect((await (await both.follow("All")).follow("Priority")).q).toBe("(assignee:me OR no:assignee) sort:priority");
});

test("a component, a milestone and a field go with their product, unless another that is chosen has them", async () => {
  const q = "product:APP component:General,Login milestone:2.0 phone:old priority:P1";
  const app = await openPage(developer, `/bugs?${new URLSearchParams({ q })}`);
  const both = await app.click("Product", "Web shop");
  expect(both.q).toBe(q.replace("APP", "APP,WEB"));
  expect((await both.click("Product", "App")).q).toBe("product:WEB component:General priority:P1");
  expect((await app.click("Product", "App")).q).toBe("priority:P1");
});

test("a value is one choice under all its names, and two conditions on a field stay two", async () => {
  await ok(admin.post("/fields/keywords/values", { name: "hang" }));
  await ok(admin.patch("/fields/keywords/values/hang", { name: "freeze" }));
  const page = await openPage(developer, "/bugs?q=!HANG keywords:slow");
  expect(page.filters.chosen).toEqual({ Keywords: ["freeze"] });
  expect((await page.click("Keywords", "crash")).q).toBe("keywords:HANG,crash keywords:slow");
  expect((await page.click("Keywords", "freeze")).q).toBe("keywords:slow");
});

test.each([
  [
    "is:open assignee:me OR is:open reporter:sam",
    "Status",
    "RESOLVED",
    "(assignee:me OR reporter:sam) status:RESOLVED",
  ],
  ["status:CONFIRMED P1 OR status:IN_PROGRESS P2", "Status", "RESOLVED", "priority:P1,P2 status:RESOLVED"],
  ["-(is:closed OR kumquat)", "Status", "RESOLVED", "-kumquat status:RESOLVED"],
  ["-priority:P1 kumquat", "Priority", "P1", "kumquat priority:P1"],
  ["-keywords:crash,slow", "Keywords", "slow", "-keywords:crash keywords:slow"],
  ["-product:WEB", "Product", "Web shop", "product:WEB"],
  ["has:assignee", "Assignee", "Nobody", "no:assignee"],
  ["-assignee:sam", "Assignee", "Me", "assignee:me"],
  ["priority<=P2", "Priority", "P4", "priority:P4"],
  ["priority<=P2", "Priority", "P1", "priority<=P2 priority:P1"],
  ["updated<2020", "Updated", "Last 7 days", "updated>-7d"],
  ["updated<tomorrow", "Updated", "Last 7 days", "updated<tomorrow updated>-7d"],
  ["product:APP -phone:old", "Phone", "old", "product:APP phone:old"],
  ["product:APP has:phone", "Product", "Web shop", "product:APP,WEB has:phone"],
  [
    "product:APP,WEB -phone:old (component:Login OR P1) sort:phone,id",
    "Product",
    "App",
    "product:WEB priority:P1 sort:id",
  ],
  ["product:APP,WEB component was Login has:milestone", "Product", "App", "product:WEB has:milestone"],
])("on %s, choosing %s: %s takes out no more than what it contradicts", async (q, label, text, asked) => {
  const page = await openPage(developer, `/bugs?${new URLSearchParams({ q })}`);
  expect((await page.click(label, text)).q).toBe(asked);
});

test("Closed keeps the rest of each branch", async () => {
  const page = await openPage(developer, "/bugs?q=is:open kumquat OR is:open P1");
  expect((await page.follow("Closed")).q).toBe("(kumquat OR priority:P1) is:closed");
});
