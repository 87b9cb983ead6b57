import { beforeAll, expect, test } from "vitest";
import { describeWith, runCommand, temporaryFolder, writeFiles } from "../harness/index.ts";
import { programPath } from "../harness/programs.ts";
import { ok, startTracker } from "../tracker/tracker.ts";

let site, admin, customer, developer, file, keys;
const minimal = { product: "Web shop", component: "General", version: "unspecified", summary: "It is slow" };

async function rest(method, path, body, key = keys.sam) {
  const response = await fetch(`${site.url}/rest${path}`, {
    method,
    body: body && JSON.stringify(body),
    headers: key ? { "x-bugzilla-api-key": key } : {},
  });
  return { status: response.status, body: await response.json() };
}
const get = async (path, key) => (await rest("GET", path, undefined, key)).body;

beforeAll(async () => {
  ({ site, admin, customer, developer, file } = await startTracker());
  keys = {
    sam: (await ok(developer.post("/keys", { name: "a" }))).key,
    pat: (await ok(customer.post("/keys", { name: "a" }))).key,
  };
  await ok(admin.post("/fields", { name: "count", type: "number" }));
  await ok(admin.post("/fields/keywords/values", { name: "crash" }));
  const rich = {
    ...minimal,
    summary: "Crash in 日本語",
    description: "Steps",
    alias: ["boom"],
    cc: [customer.email],
    keywords: ["crash"],
    cf_count: 7,
    flags: [{ name: "needinfo", status: "?", requestee: "mia" }],
  };
  expect(await rest("POST", "/bug", rich)).toEqual({ status: 200, body: { id: 1 } });
  await file(developer, { private: true });
  await file(developer, { summary: "Third", priority: "P1" });
});

test("a bug has Bugzilla's shape, which include_fields and exclude_fields cut", async () => {
  expect(await get("/bug/boom")).toMatchObject({
    faults: [],
    bugs: [
      {
        id: 1,
        product: "Web shop",
        alias: ["boom"],
        resolution: "",
        is_open: true,
        cc: ["pat"],
        cf_count: 7,
        creator_detail: { real_name: "Sam Sample" },
        flags: [{ name: "needinfo", status: "?", requestee: "mia" }],
      },
    ],
  });
  expect((await get("/bug/1?include_fields=id,summary,_custom&exclude_fields=summary")).bugs).toEqual([
    { id: 1, cf_count: 7 },
  ]);
  const forCustomer = await get("/bug/1", keys.pat);
  expect(forCustomer.bugs).toMatchObject([{ id: 1 }]);
  expect(JSON.stringify(forCustomer)).not.toContain(developer.email);
});

test.each([
  ["product=Web+shop", [1, 2, 3]],
  ["product=Nope", []],
  ["status=NEW&status=UNCONFIRMED&priority=P1", [3]],
  ["id=1,3&id=99", [1, 3]],
  ["limit=1&offset=1", [2]],
  ["resolution=---&order=bug_id+DESC", [3, 2, 1]],
  ["summary=crash", [1]],
  ["quicksearch=ALL+third", [3]],
  ["f1=cf_count&o1=greaterthan&v1=3", [1]],
  ["j_top=OR&f1=priority&o1=equals&v1=P1&f2=keywords&o2=anywords&v2=crash", [1, 3]],
  ["email1=pat&emailcc1=1&emailtype1=exact", [1]],
  ["last_change_time=2099-01-01T00:00:00Z", []],
  ["alias=boom", [1]],
])("the search %s finds %j", async (query, ids) => {
  expect(await get(`/bug?${query}&include_fields=id`)).toEqual({ bugs: ids.map((id) => ({ id })) });
});

test("updates, comments, attachments and history go through the usual operations", async () => {
  const edit = {
    ids: ["1"],
    priority: "P2",
    cc: { add: ["mia"] },
    flags: [{ name: "needinfo", status: "X" }],
    comment: { body: "Hush", is_private: true },
  };
  expect((await rest("PUT", "/bug/3", edit)).body.bugs[0].changes).toEqual({
    priority: { removed: "P3", added: "P2" },
    cc: { removed: "", added: "mia" },
    "flagtypes.name": { removed: "needinfo?(mia)", added: "" },
  });
  const added = await rest("POST", "/bug/1/comment", { comment: "Seen", api_key: keys.pat }, null);
  expect(added.status).toBe(201);
  expect((await get(`/bug/comment/${added.body.id}`)).comments[added.body.id]).toMatchObject({
    text: "Seen",
    creator: "pat",
    bug_id: 1,
  });
  const texts = async (key) =>
    (await get("/bug/1/comment", key)).bugs[1].comments.map(({ count, text }) => `${count} ${text}`);
  expect([await texts(keys.sam), await texts(keys.pat)]).toEqual([
    ["0 Steps", "1 Hush", "2 Seen"],
    ["0 Steps", "1 Seen"],
  ]);

  const patch = {
    data: "aGk=",
    file_name: "fix",
    summary: "The fix",
    is_patch: true,
    flags: [{ name: "review", status: "?", requestee: "mia" }],
  };
  expect(await rest("POST", "/bug/1/attachment", patch)).toEqual({ status: 201, body: { ids: [1] } });
  expect(
    (await rest("PUT", "/bug/attachment/1", { flags: [{ name: "review", status: "+" }] })).body.attachments[0].changes,
  ).toEqual({ "flagtypes.name": { removed: "review?(mia)", added: "review+" } });
  expect((await get("/bug/1/attachment")).bugs[1]).toMatchObject([
    { data: "aGk=", is_patch: 1, flags: [{ status: "+" }] },
  ]);
  expect((await get("/bug/1/history")).bugs[0].history[0]).toMatchObject({
    who: "sam",
    changes: expect.arrayContaining([{ field_name: "priority", removed: "P3", added: "P2" }]),
  });
});

test("products, fields and users are listed, and a token signs in and out", async () => {
  const { ids } = await get("/product_accessible");
  expect(await get(`/product/get?ids=${ids}&include_fields=name&include_fields=components.name`)).toEqual({
    products: [{ name: "Web shop", components: [{ name: "General" }] }],
  });
  expect((await get("/field/bug/bug_status")).fields[0].values[0]).toMatchObject({
    name: "UNCONFIRMED",
    is_open: true,
  });
  expect((await get("/user?match=pat")).users).toMatchObject([{ name: "pat", real_name: "Pat Example" }]);
  const { token } = await get(
    `/login?${new URLSearchParams({ login: customer.email, password: customer.password })}`,
    null,
  );
  const valid = (login) => get(`/valid_login?login=${login}&token=${token}`, null);
  expect([await valid("pat"), await valid("sam"), await get(`/logout?token=${token}`, null)]).toEqual([
    { result: true },
    { result: false },
    { result: null },
  ]);
  expect((await valid("pat")).code).toBe(32000);
  expect((await get(`/bug/2?Bugzilla_api_key=${keys.sam}`, null)).bugs[0].groups).toEqual(["private"]);
});

test.each([
  ["GET", "/bug/99", undefined, 404, 101],
  ["GET", "/bug/nope", undefined, 400, 100],
  ["GET", "/bug?nonsense=1", undefined, 400, 53],
  ["GET", "/bug?f1=summary&o1=regexp&v1=x", undefined, 400, 53],
  ["GET", "/bug?offset=2", undefined, 400, 50],
  ["GET", "/bug/1?api_key=wrong", undefined, 400, 306],
  ["GET", "/login?login=pat&password=wrong", undefined, 401, 300],
  ["GET", "/field/bug/status", undefined, 404, 51],
  ["DELETE", "/bug/1", undefined, 404, 32614],
  ["POST", "/bug", { ...minimal, summary: "" }, 400, 107],
  ["POST", "/bug", { ...minimal, product: "Nope" }, 401, 106],
  ["POST", "/bug", { ...minimal, component: "Nope" }, 404, 51],
  ["POST", "/bug", { ...minimal, nonsense: 1 }, 400, 53],
  ["PUT", "/bug/3", { status: "RESOLVED" }, 400, 121],
  ["PUT", "/bug/3", { status: "VERIFIED", resolution: "FIXED" }, 400, 123],
  ["POST", "/bug/3/attachment", { data: "aGk=", file_name: "a" }, 400, 601],
])("%s %s %j is refused as Bugzilla would", async (method, path, body, status, code) => {
  expect(await rest(method, path, body)).toEqual({
    status,
    body: { error: true, code, message: expect.not.stringMatching(/^error\./) },
  });
});

test("a hidden bug answers like a missing one, and a visitor cannot write", async () => {
  const [hidden, missing] = [await get("/bug/2", keys.pat), await get("/bug/9", keys.pat)];
  expect({ ...hidden, message: hidden.message.replace("2", "9") }).toEqual(missing);
  expect((await rest("POST", "/bug", minimal, null)).body.code).toBe(410);
});

test.each([
  ["/show_bug.cgi?id=1&ctype=xml", "/bugs/1?ctype=xml"],
  [
    "/buglist.cgi?product=Web+shop&resolution=---&ctype=csv&columnlist=short_desc,bug_status",
    "/bugs?q=product%3A%22Web+shop%22+no%3Aresolution&columns=summary%2Cstatus&ctype=csv",
  ],
  ["/enter_bug.cgi?product=Web+shop&format=guided", "/bugs/new?product=Web+shop&format=guided"],
  ["/attachment.cgi?id=1", "/attachments/1/content"],
  ["/attachment.cgi?id=1&action=edit", "/attachments/1"],
])("the old link %s leads to %s", async (from, to) => {
  expect((await developer.page(from)).headers.get("location")).toBe(to);
  expect((await developer.page(to)).status).toBe(200);
});

describeWith(["bugzilla"], "python-bugzilla's command", () => {
  test("queries, files, modifies, attaches and lists", async () => {
    const home = writeFiles(temporaryFolder(), { ".bugzillarc": `[${new URL(site.url).host}]\napi_key=${keys.sam}\n` });
    async function bugzilla(args, input) {
      const options = {
        program: [programPath("bugzilla"), "--bugzilla", `${site.url}/rest`],
        env: { HOME: home },
        input,
      };
      const { code, stdout, stderr } = await runCommand(args, options);
      expect(code, stdout + stderr).toBe(0);
      return stdout.trim();
    }
    const id = await bugzilla([
      "new",
      "-p",
      "Web shop",
      "-c",
      "General",
      "-v",
      "unspecified",
      "-t",
      "From a script",
      "-l",
      "Details",
      "--ids",
    ]);
    await bugzilla(["modify", id, "--cc", "pat", "--priority", "P1", "-l", "Soon"]);
    await bugzilla(["attach", "--file", "log.txt", "-d", "The log", id], "line one\n");
    await bugzilla(["modify", id, "--close", "WONTFIX"]);
    expect(
      await bugzilla([
        "query",
        "-p",
        "Web shop",
        "--status",
        "RESOLVED",
        "--cc",
        "pat",
        "--outputformat",
        "%{id} %{resolution} %{summary}",
      ]),
    ).toBe(`${id} WONTFIX From a script`);
    expect(await bugzilla(["query", "-b", id, "--full"])).toMatch(/RESOLVED.*CC: pat/s);
    expect((await get(`/bug/${id}/comment`)).bugs[id].comments.map(({ text }) => text)).toEqual(["Details", "Soon"]);
    expect(await bugzilla(["query", "--keywords", "crash", "--ids"])).toBe("1");
    expect(await bugzilla(["info", "--products"])).toBe("Web shop");
    expect(await bugzilla(["info", "--components", "Web shop"])).toBe("General");
    expect(await bugzilla(["info", "--versions", "Web shop"])).toBe("unspecified");
    const [attachment] = (await ok(developer.get(`/bugs/${id}/attachments`))).items;
    expect((await developer.get(`/attachments/${attachment.id}/content`)).body).toBe("line one\n");
  });
});
