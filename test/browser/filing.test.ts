import { beforeAll, describe, expect, test } from "vitest";
import { ok, startTracker } from "../tracker/tracker.ts";
import { violationsOf } from "./axe.ts";
import { fill, press, startBrowsing, textOf } from "./browsing.ts";
import { choose, largeFile, MODES, namesOf, textFile } from "./files.ts";

const OWN_FORM = `<%- include("bug/create/start") %>
<%- include("form/field", { input: { name: "buildid", label: "Build", required: true } }) %>
<label>Log <textarea name="log">Paste it here</textarea></label>
<label>Path <input name="filename"></label>
<label>System <select name="system"><option>Linux<option> Mac  OS <option value="win" selected>Windows</select></label>
<label><input type="checkbox" name="again" checked> Again</label>
<label><input type="checkbox" name="lost" value="yes"> Data lost</label>
<label><input type="radio" name="when" value="start" checked> At the start</label>
<label><input type="radio" name="when" value="end"> At the end</label>
<%- include("form/editor", { editor: { name: "description", label: "Description", text: description, rows: 3 } }) %>
<%- include("bug/create/finish") %>`;

let site, admin, developer, visit;
beforeAll(async () => {
  ({ site, admin, developer } = await startTracker({
    env: { LACEWING_ATTACHMENT_LIMIT_MB: "1" },
    files: { "templates/en/custom/bug/create/create-crash.html.ejs": OWN_FORM },
  }));
  await ok(admin.post("/products", { key: "APP", name: "App" }));
  await ok(admin.post("/fields/component/values", { product: "WEB", name: "Cart" }));
  await ok(admin.post("/fields", { name: "browser", label: "Browser", type: "text", products: ["WEB"] }));
  await ok(admin.post("/fields", { name: "notes", label: "Notes", type: "longText" }));
  await ok(admin.post("/groups", { name: "security" }));
  await ok(admin.put("/groups/security/members/sam"));
  visit = await startBrowsing(site);
});

const filedOn = async (page) => ok(developer.get(`/bugs/${await textOf(page, ".crumbs .key")}`));

describe.each(MODES)("%s", (mode, options) => {
  let page;
  beforeAll(async () => {
    page = await visit(developer, options);
  });
  const open = (query) => page.goto(`${site.url}/bugs/new?${query}`);

  test("a refused filing keeps its files, and Enter in an input files it", async () => {
    await open("product=WEB");
    await fill(page, { Summary: "Crash", Assignee: "nobody-at-all" });
    await choose(page, textFile("a.txt"), textFile("b.txt"));
    await press(page, "File bug");
    await fill(page, { Assignee: "", "Remove a.txt": true });
    await Promise.all([page.waitForEvent("load"), page.press("[name=summary]", "Enter")]);
    expect(await namesOf(developer, await filedOn(page))).toEqual(["b.txt"]);
  });

  test("a change of product keeps the text, the files, the restrictions and the fields that apply", async () => {
    await open("product=WEB");
    await page.getByText("More fields").click();
    await page.selectOption("[name=component]", "Cart");
    await page.selectOption("[name=severity]", "major");
    await fill(page, {
      Summary: "Leak",
      Description: "Line 1\nLine 2",
      Browser: "Lynx",
      Notes: "Long",
      security: true,
    });
    await page.check("[name=private]");
    await choose(page, textFile("a.txt"));
    await press(page, "Change product");
    await press(page, "Back to the form");
    expect(await page.inputValue("[name=component]")).toBe("Cart");
    await press(page, "Change product");
    await press(page, "App");
    expect(await textOf(page, ".notice.warning")).toBe(
      "These do not apply in App, and were left out: Component Cart Browser Lynx",
    );
    await press(page, "File bug");
    const bug = await filedOn(page);
    expect(bug).toMatchObject({
      product: "APP",
      summary: "Leak",
      description: "Line 1\nLine 2",
      severity: "major",
      private: true,
      groups: ["security"],
      fields: { notes: "Long" },
    });
    expect(await namesOf(developer, bug)).toEqual(["a.txt"]);
  });

  test("a change of entry form keeps every answer, there and back", async () => {
    await open("product=WEB");
    await fill(page, { Summary: "Switch", Description: "In general" });
    await press(page, "Guided form");
    await fill(page, { "Steps to reproduce": "Open it" });
    await press(page, "Ordinary form");
    expect(await page.inputValue("#description")).toBe("In general");
    await press(page, "Guided form");
    expect(await page.inputValue("[name=steps]")).toBe("Open it");
    await press(page, "Ordinary form");
    await press(page, "File bug");
    expect((await filedOn(page)).description).toBe("In general\n\n**Steps to reproduce**\n\nOpen it");
  });

  test("naming someone to ask without a flag is refused, with the name kept", async () => {
    await open("product=WEB");
    await page.getByText("More fields").click();
    await fill(page, { Summary: "Whom" });
    await page.fill("[name='flags.requestee']", "mia");
    await press(page, "File bug");
    expect(await page.isVisible("#problem")).toBe(true);
    expect(await page.inputValue("[name='flags.requestee']")).toBe("mia");
  });

  test("the guided form keeps its answers when it is refused", async () => {
    await open("product=WEB&format=guided");
    const answers = {
      "Steps to reproduce": "\n<a> & b",
      "What you expected": "Calm",
      "What happened instead": "Noise",
    };
    await fill(page, { Summary: "Guided", ...answers, "How often": "Sometimes", Assignee: "nobody-at-all" });
    await press(page, "File bug");
    for (const [label, text] of Object.entries(answers)) expect(await page.getByLabel(label).inputValue()).toBe(text);
    expect(await page.inputValue("[name=frequency]")).toBe("Sometimes");
  });

  test("a site's own form keeps inputs of every kind through a preview and a refusal", async () => {
    await open("product=WEB&format=crash");
    await fill(page, { Summary: "Own", Build: '7 "b"', Description: "**Text**", Assignee: "nobody-at-all" });
    await page.fill("[name=log]", "</textarea> &amp;\nü");
    await page.fill("[name=filename]", "a.out");
    await page.selectOption("[name=system]", "Mac OS");
    await fill(page, { Again: false, "Data lost": true, "At the end": true });
    await page.getByRole("button", { name: "Preview" }).click();
    await page.locator(".preview-place strong").waitFor();
    await press(page, "File bug");
    expect(await page.locator("textarea[readonly]").allTextContents()).toEqual([]);
    await fill(page, { Assignee: "" });
    await press(page, "File bug");
    expect((await filedOn(page)).description).toBe(
      '**Text**\n\nbuildid: 7 "b"\nlog: </textarea> &amp;\nü\nfilename: a.out\nsystem: Mac OS\nlost: yes\nwhen: end',
    );
  });

  test.each([
    ["read-only", { readOnly: true }],
    ["closed", { openForBugs: false }],
    ["hidden", { visibility: "groups", groups: ["staff"] }],
  ])("a product that has turned %s meanwhile leads to another, with everything", async (state, change) => {
    const key = `${state[0]}${mode.length}`.toUpperCase();
    await admin.post("/groups", { name: "staff" });
    await ok(admin.post("/products", { key, name: key }));
    await open(`product=${key}&format=guided`);
    await fill(page, {
      Summary: "Late",
      "Steps to reproduce": "1",
      "What you expected": "2",
      "What happened instead": "3",
    });
    await page.check("[name=private]");
    await choose(page, textFile("a.txt"));
    await ok(admin.patch(`/products/${key}`, change));
    await press(page, "File bug");
    expect(await page.isVisible("#problem")).toBe(true);
    expect(await page.getByLabel("Steps to reproduce").inputValue()).toBe("1");
    await press(page, "App");
    await press(page, "File bug");
    const bug = await filedOn(page);
    expect(bug).toMatchObject({ product: "APP", private: true, description: expect.stringMatching(/1.*2.*3/s) });
    expect(await namesOf(developer, bug)).toEqual(["a.txt"]);
  });
});

test("a filing names the file that was too large, and reloading files and attaches nothing again", async () => {
  const page = await visit(developer, { javaScriptEnabled: false });
  await page.goto(`${site.url}/bugs/new?product=WEB`);
  await fill(page, { Summary: "Singular" });
  await choose(page, largeFile("core.bin"), textFile("b.txt"));
  await press(page, "File bug");
  await page.reload();
  const { items } = await ok(developer.get("/bugs?q=Singular"));
  expect(items).toHaveLength(1);
  expect(await textOf(page, "#problem")).toBe(
    `Your bug is filed as ${items[0].key}. core.bin was not attached: An attachment can have at most 1 MB.`,
  );
  expect(await namesOf(developer, items[0])).toEqual(["b.txt"]);
});

test("the choice of a product, and a form with held and chosen files, have no accessibility fault", async () => {
  const page = await visit(developer);
  await page.goto(`${site.url}/bugs/new?product=WEB`);
  await fill(page, { Summary: "Plain", Description: "Text", Browser: "Lynx" });
  await choose(page, textFile("a.txt"));
  await press(page, "Guided form");
  await press(page, "Change product");
  expect(await violationsOf(page)).toEqual([]);
  await press(page, "App");
  await choose(page, textFile("b.txt"), largeFile("core.bin"));
  expect(await violationsOf(page)).toEqual([]);
});
