import { beforeAll, expect, test } from "vitest";
import { violationsOf } from "../browser/axe.ts";
import { openBrowser, signIn, startSite } from "../harness/index.ts";
import { must, newProduct, services } from "./searching.ts";

let site, admin, sam, browser, page, file, crash, typo;

async function pageOf(person, options = {}) {
  const opened = await (await browser.newContext(options)).newPage();
  opened.setDefaultTimeout(20_000);
  await signIn(opened, site, person);
  return opened;
}
const visit = (path, on = page) => on.goto(site.url + path);
const listed = (on = page) => on.locator("td[data-column=key]").allInnerTexts();
const statusOf = async (key) => (await must(admin.get(`/bugs/${key}`))).status;
const cardOf = (key, on = page) => on.locator(".board-card", { has: on.getByText(key, { exact: true }) });
/** Does something that loads a page, and waits for that page's scripts. */
const loading = (action, on = page) => Promise.all([on.waitForEvent("load"), action()]);

beforeAll(async () => {
  site = await startSite({ services, smtp: false, basePath: "/tracker" });
  admin = site.admin;
  sam = await site.person("sam", "developer", { name: "Sam Sample" });
  file = await newProduct(site, "WEB");
  crash = await file("Printing an invoice crashes", { priority: "P1", assignee: "admin" });
  typo = await file("Typo in the <footer>", { priority: "P4", flags: ["review?(admin)"] });
  browser = await openBrowser();
  page = await pageOf(admin);
});

test("the front page shows what is assigned to me and what waits for me", async () => {
  await visit("/");
  const keysUnder = (name) => page.getByRole("region", { name }).locator(".key").allInnerTexts();
  expect(await keysUnder("Assigned to me")).toEqual([crash]);
  expect(await keysUnder("Waiting for me")).toEqual([typo]);
});

test("the box completes a query, and a mistake leads to its correction", async () => {
  await visit("/bugs");
  expect(await page.inputValue("#query")).toBe("is:open");
  await page.keyboard.press("/");
  await page.keyboard.type(" prio");
  await page.getByRole("option", { name: "priority:" }).click();
  await page.getByRole("option", { name: "P1" }).waitFor();
  await page.keyboard.press("ArrowDown");
  await page.keyboard.press("Enter");
  await loading(() => page.keyboard.press("Enter"));
  expect(await page.inputValue("#query")).toBe("is:open priority:P1");
  expect(await listed()).toEqual([crash]);

  await visit("/bugs?q=asignee:me");
  expect(await page.innerText(".mistake mark")).toBe("asignee");
  await loading(() => page.click(".mistake a"));
  expect(await listed()).toEqual([crash]);
});

test("without scripts one filters, sorts, chooses columns, saves the search and moves a card", async () => {
  const plain = await pageOf(sam, { javaScriptEnabled: false });
  await visit("/bugs", plain);
  for (const priority of ["P1", "P4"]) {
    await plain.click(".filters summary:has-text('Priority')");
    await plain.getByRole("button", { name: priority, exact: true }).click();
  }
  await plain.click("th a:text('Priority')");
  expect(await plain.inputValue("#query")).toBe("is:open priority:P1,P4 sort:priority");
  expect(await listed(plain)).toEqual([crash, typo]);
  expect(await plain.locator(".tick").count()).toBe(0);

  await plain.click("summary:has-text('Columns')");
  await plain.getByLabel("Severity").check();
  await plain.getByRole("button", { name: "Apply" }).click();
  await plain.getByRole("link", { name: "Save search" }).click();
  await plain.getByLabel("Name").fill("Ends of the scale");
  await plain.getByRole("button", { name: "Save" }).click();
  await visit("/settings", plain);
  await plain.getByRole("link", { name: "Ends of the scale" }).click();
  expect(await plain.innerText("h1")).toBe("Ends of the scale");
  expect(await plain.locator("td[data-column=severity]").allInnerTexts()).toEqual(["normal", "normal"]);

  await visit("/bugs/board", plain);
  await cardOf(typo, plain).locator("summary").click();
  await plain.getByRole("button", { name: "Move to CONFIRMED" }).click();
  await expect.poll(() => statusOf(typo)).toBe("CONFIRMED");
});

test("keys move through a list, tick rows for a bulk edit, and open the help", async () => {
  await visit("/bugs");
  for (const key of ["j", "j", "k", "x", "?"]) await page.keyboard.press(key);
  expect(await page.isVisible("#key-help")).toBe(true);
  await page.keyboard.press("Escape");
  await loading(() => page.getByRole("button", { name: "Edit selected" }).click());
  expect(page.url()).toBe(`${site.url}/bugs/bulk?bug=${typo}`);
  await loading(() => page.keyboard.press("c"));
  expect(page.url()).toBe(`${site.url}/bugs/new`);
});

test("dragging a card changes its status, and a refusal is explained", async () => {
  const key = await file("Drag me");
  const drag = (status) => loading(() => cardOf(key).dragTo(page.locator(`[data-status=${status}]`)));
  await visit("/bugs/board?q=drag");
  await drag("VERIFIED");
  expect(await page.innerText("#problem")).toBe("The workflow has no way from UNCONFIRMED to VERIFIED.");
  await drag("IN_PROGRESS");
  expect(await statusOf(key)).toBe("IN_PROGRESS");

  await must(
    admin.post("/rules", {
      name: "No way back",
      effect: "deny",
      fields: ["status"],
      from: ["IN_PROGRESS"],
      to: ["CONFIRMED"],
    }),
  );
  await drag("CONFIRMED");
  expect(await page.innerText("#problem")).toContain("No way back");

  const transitions = [{ to: "CONFIRMED" }, { to: "RESOLVED", needsComment: true }];
  await must(admin.patch("/fields/status/values/IN_PROGRESS", { transitions }));
  await drag("RESOLVED");
  await page.fill("#comment", "Done at last");
  await loading(() => page.getByRole("button", { name: "Comment and move" }).click());
  expect(await statusOf(key)).toBe("RESOLVED");

  await must(sam.patch(`/bugs/${key}`, { status: "VERIFIED" }));
  await drag("CONFIRMED");
  expect(await page.innerText("#problem")).toContain("meanwhile");
});

test("the palette finds a bug and runs a command on it", async () => {
  await visit("/");
  await page.keyboard.press("Control+k");
  await page.keyboard.type("typo");
  await loading(() => page.getByRole("option", { name: "Typo in the <footer>" }).click());
  await page.keyboard.press("Control+k");
  await page.keyboard.type("assign to");
  await loading(() => page.keyboard.press("Enter"));
  expect((await must(admin.get(`/bugs/${typo}`))).assignee).toBe("admin");
});

test("the new-bug form suggests duplicates and people", async () => {
  await visit("/bugs/new");
  await page.fill("[name=summary]", "Crash when I print invoices");
  expect(await page.innerText("#similar li a")).toBe("Printing an invoice crashes");
  await page.locator("[name=assignee]").pressSequentially("samp");
  await page.getByRole("option", { name: "Sam Sample" }).click();
  expect(await page.inputValue("[name=assignee]")).toBe("sam");
});

test("a comment's draft survives a reload, with its private mark, until it is sent", async () => {
  await visit(`/bugs/${crash}`);
  await page.fill("#comment", "Half a thought");
  await page.check("[name=commentPrivate]");
  await page.reload();
  expect(await page.inputValue("#comment")).toBe("Half a thought");
  expect(await page.isChecked("[name=commentPrivate]")).toBe(true);
  await loading(() => page.press("#comment", "Control+Enter"));
  await page.reload();
  expect(await page.inputValue("#comment")).toBe("");
});

test("an open bug shows others' changes and leaves what is being typed", async () => {
  const key = await file("Watch me");
  await visit(`/bugs/${key}`);
  await page.click("#comment");
  await page.keyboard.type("Still typ");
  await must(
    sam.patch(`/bugs/${key}`, { summary: "Watched", priority: "P1", whiteboard: "hot", comment: "News from Sam" }),
  );
  await page.getByText("News from Sam").waitFor();
  await page.keyboard.type("ing");

  expect(await page.innerText("h1")).toBe("Watched");
  expect(await page.inputValue("[name=priority]")).toBe("P1");
  expect(await page.innerText("[data-field=whiteboard]")).toContain("hot");
  expect(await page.inputValue("#comment")).toBe("Still typing");
  expect(await page.inputValue("[name=revision]")).toBe("1");
  await loading(() => page.keyboard.press("Control+Enter"));
  expect(await must(admin.get(`/bugs/${key}`))).toMatchObject({ summary: "Watched", priority: "P1", commentCount: 2 });
});

test("axe finds nothing serious while the palette or a list of options is open", async () => {
  const violations = () => violationsOf(page, "grave");
  await visit("/bugs");
  await page.fill("#query", "status:");
  await page.getByRole("option", { name: "VERIFIED" }).waitFor();
  expect(await violations()).toEqual([]);
  await page.keyboard.press("Control+k");
  expect(await violations()).toEqual([]);
});
