import { beforeAll, describe, expect, test } from "vitest";
import { writeFiles } from "../harness/index.ts";
import { ok, startTracker } from "../tracker/tracker.ts";
import { fill, press, startBrowsing, textOf } from "./browsing.ts";
import { attachmentsOf, choose, largeFile, MODES, namesOf, paste, textFile } from "./files.ts";

const PRIVATE = "Private: only for developers, managers and its author";

let site, admin, customer, developer, manager, file, visit;
beforeAll(async () => {
  ({ site, admin, customer, developer, manager, file } = await startTracker({
    services: ["auth", "bugs", "notifications", "gateway"],
    env: { LACEWING_ATTACHMENT_LIMIT_MB: "1" },
  }));
  await ok(admin.patch("/products/WEB", { voting: true }));
  visit = await startBrowsing(site);
});

const read = ({ key }) => ok(developer.get(`/bugs/${key}`));
const commentsOn = async ({ key }) => (await ok(developer.get(`/bugs/${key}/comments`))).items.map(({ text }) => text);

async function open(page) {
  const bug = await file(customer);
  await page.goto(`${site.url}/bugs/${bug.key}`);
  return bug;
}

describe.each(MODES)("%s", (_mode, options) => {
  let page;
  beforeAll(async () => {
    page = await visit(developer, options);
  });

  test.each(["Comment", "Resolve", "Save changes", "Assign to me"])("%s attaches the chosen files", async (button) => {
    const bug = await open(page);
    await choose(page, textFile("a.txt"), textFile("empty.txt", ""));
    await fill(page, { Description: "Logs", Priority: "P1", Comment: "See these" });
    await press(page, button);
    expect(await attachmentsOf(customer, bug)).toMatchObject([
      { filename: "a.txt", description: "Logs", size: 5 },
      { filename: "empty.txt", size: 0 },
    ]);
    expect(await commentsOn(bug)).toEqual(["See these"]);
  });

  test.each(["Comment", "Attach"])("a file with a private comment is private after %s", async (button) => {
    const bug = await open(page);
    await choose(page, textFile("secret.txt"));
    await fill(page, { Comment: "Between us", "Private comment": true });
    await press(page, button);
    expect(await attachmentsOf(developer, bug)).toMatchObject([{ filename: "secret.txt", private: true }]);
    expect(await namesOf(customer, bug)).toEqual([]);
  });

  test("a file is private when it is attached before the bug's own Private is saved", async () => {
    const bug = await open(page);
    await choose(page, textFile("secret.txt"));
    await page.locator("#f-private").evaluate((box) => box.click());
    await press(page, "Attach");
    expect(await attachmentsOf(developer, bug)).toMatchObject([{ filename: "secret.txt", private: true }]);
    expect([(await read(bug)).private, await page.isChecked("#f-private")]).toEqual([false, true]);
  });

  test("the second try after a private comment's file was too large is private too", async () => {
    const bug = await open(page);
    await choose(page, largeFile("core.bin"));
    await fill(page, { Comment: "Between us", "Private comment": true });
    await press(page, "Comment");
    expect(await textOf(page, "[role=alert]")).toMatch(/saved.*core\.bin/);
    await choose(page, textFile("core.txt"));
    await press(page, "Attach");
    expect(await attachmentsOf(developer, bug)).toMatchObject([{ filename: "core.txt", private: true }]);
    expect(await commentsOn(bug)).toEqual(["Between us"]);
  });

  test("a refusal keeps the files with their marks, and one can be taken off and another added", async () => {
    const bug = await open(page);
    await choose(page, textFile("a.txt"), textFile("b.txt"));
    await fill(page, { Description: "Logs", [PRIVATE]: true, Comment: "See these" });
    await page.locator("[data-field=assignee] summary").click();
    await page.fill("[name=assignee]", "nobody-at-all");
    await press(page, "Comment");
    expect(await textOf(page, "#attachments")).toMatch(/Kept, and not attached yet a\.txt Remove b\.txt/);
    expect(await namesOf(developer, bug)).toEqual([]);

    await fill(page, { "Remove a.txt": true });
    await choose(page, textFile("b.txt"), textFile("c.txt"));
    await page.fill("[name=assignee]", "sam");
    await press(page, "Comment");
    expect(await attachmentsOf(developer, bug)).toMatchObject([
      { filename: "b.txt", description: "Logs", private: true },
      { filename: "c.txt", description: "Logs", private: true },
    ]);
  });

  test("a preview and a collision keep the files", async () => {
    const bug = await open(page);
    await choose(page, textFile("a.txt"));
    await fill(page, { Priority: "P1", Comment: "**Mine**", "Private comment": true });
    await page.getByRole("button", { name: "Preview" }).click();
    await page.locator(".preview-place strong").waitFor();
    await ok(manager.patch(`/bugs/${bug.key}`, { priority: "P5" }));
    await press(page, "Comment");
    expect(await namesOf(developer, bug)).toEqual([]);
    await Promise.all([page.waitForEvent("load"), page.locator("button.danger").click()]);
    expect(await attachmentsOf(developer, bug)).toMatchObject([{ filename: "a.txt", private: true }]);
  });

  test("the 21st file is named, and drops neither the others nor the comment", async () => {
    const bug = await open(page);
    await choose(page, ...Array.from({ length: 22 }, (_, index) => textFile(`${index + 1}.txt`)));
    await fill(page, { Comment: "Many", "Private comment": true });
    await press(page, "Comment");
    expect(await textOf(page, "#problem")).toMatch(
      /^Your changes are saved\. 21\.txt was not attached: At most 20 files.* 22\.txt was not attached/,
    );
    expect(await page.inputValue("#comment")).toBe("");
    expect(await page.getByLabel(PRIVATE).isChecked()).toBe(true);
    await page.reload();
    expect(await namesOf(developer, bug)).toHaveLength(20);
    expect(await commentsOn(bug)).toEqual(["Many"]);
  });

  test("Attach, Vote, Watch and Mute neither discard nor save what is typed", async () => {
    const bug = await open(page);
    await fill(page, { Priority: "P1", Comment: "Half a thought", "Private comment": true });
    await choose(page, textFile("a.txt"));
    for (const button of [/^Vote/, /^Watch/, /^Mute/, /^Attach$/]) {
      expect(await namesOf(developer, bug)).toEqual([]);
      await Promise.all([page.waitForEvent("load"), page.getByRole("button", { name: button }).click()]);
      expect(await textOf(page, "[role=status]")).toContain("is not saved yet");
      expect(await page.inputValue("#comment")).toBe("Half a thought");
      expect(await page.inputValue("[name=priority]")).toBe("P1");
    }
    await page.reload();
    expect(await page.getByRole("button", { name: "Mute" }).getAttribute("aria-pressed")).toBe("true");
    expect(await read(bug)).toMatchObject({ votes: 1, priority: "P3", commentCount: 0 });

    await press(page, "Comment");
    expect([await commentsOn(bug), (await read(bug)).priority]).toEqual([["Half a thought"], "P1"]);
    expect(await attachmentsOf(developer, bug)).toMatchObject([{ filename: "a.txt", private: true }]);
  });

  test("an outage names the file that could not be kept, and loses neither the comment nor the held files", async () => {
    const bug = await open(page);
    await choose(page, textFile("held.txt"));
    await press(page, "Vote");
    await choose(page, textFile("late.txt"));
    await fill(page, { Comment: "After the input", "Private comment": true });
    await site.stopService("bugs");
    await press(page, "Comment");
    await site.startService("bugs");
    expect(await textOf(page)).toMatch(/late\.txt was not attached.*held\.txt/);
    await Promise.all([page.waitForEvent("load"), page.locator("main form button").first().click()]);
    expect(await textOf(page, "#problem")).toMatch(/^Your changes are saved\. late\.txt was not attached/);
    expect(await commentsOn(bug)).toEqual(["After the input"]);
    expect(await attachmentsOf(developer, bug)).toMatchObject([{ filename: "held.txt", private: true }]);
  });

  test("a product that has turned read-only still names the files", async () => {
    await open(page);
    await choose(page, textFile("a.txt"));
    await fill(page, { Comment: "Too late" });
    await ok(admin.patch("/products/WEB", { readOnly: true }));
    await press(page, "Comment");
    await ok(admin.patch("/products/WEB", { readOnly: false }));
    expect(await textOf(page)).toContain("Kept, and not attached yet a.txt");
  });

  test("with nothing typed, Vote leads back to the bug's own address", async () => {
    const bug = await open(page);
    await press(page, "Vote");
    expect(page.url()).toBe(`${site.url}/bugs/${bug.key}`);
  });
});

test("without scripts, a file that is too large drops no other, and its second try is private too", async () => {
  const page = await visit(developer, { javaScriptEnabled: false });
  const bug = await open(page);
  await choose(page, textFile("a.txt"), largeFile("core.bin"), textFile("c.txt"));
  await fill(page, { Description: "Dump", [PRIVATE]: true });
  await press(page, "Attach");
  expect(await textOf(page, "#problem")).toBe(
    "2 files are attached. core.bin was not attached: An attachment can have at most 1 MB.",
  );
  await choose(page, textFile("core.bin"));
  await press(page, "Attach");
  expect(await attachmentsOf(developer, bug)).toMatchObject(
    ["a.txt", "c.txt", "core.bin"].map((filename) => ({ filename, description: "Dump", private: true })),
  );
});

test("choosing adds to what was pasted, each can be removed, and a file that is too large is told at once", async () => {
  const page = await visit(developer);
  const bug = await open(page);
  await fill(page, { Comment: "Look" });
  await paste(page, "one.txt");
  await paste(page, "two.txt");
  await choose(page, largeFile("core.bin"), textFile("three.txt"));
  expect(await textOf(page, "#attachments [role=alert]")).toBe(
    "core.bin cannot be attached: An attachment can have at most 1 MB.",
  );
  await page.getByRole("button", { name: "Remove two.txt" }).click();
  expect(await textOf(page, "[data-waiting-files]")).toBe("Files to attach: one.txt, three.txt");
  await press(page, "Comment");
  expect(await namesOf(developer, bug)).toEqual(["one.txt", "three.txt"]);
});

describe("leaving a page by a key, the palette or the search box", () => {
  let page;
  let asked = 0;
  beforeAll(async () => {
    page = await visit(developer);
    page.on("dialog", (dialog) => {
      asked += 1;
      return dialog.dismiss();
    });
  });

  async function staysAfter(leave) {
    const [before, address] = [asked, page.url()];
    await page.locator("h1").click();
    await leave();
    await expect.poll(() => asked).toBe(before + 1);
    expect(page.url()).toBe(address);
  }

  test("asks first about a changed field, and not once it is saved", async () => {
    await open(page);
    await fill(page, { Priority: "P1" });
    await staysAfter(() => page.keyboard.press("c"));
    await staysAfter(async () => {
      await page.keyboard.press("Control+k");
      await page.keyboard.type("settings");
      await page.keyboard.press("Enter");
    });
    await staysAfter(async () => {
      await page.keyboard.press("/");
      await page.keyboard.press("Enter");
    });
    await press(page, "Vote");
    await staysAfter(() => page.keyboard.press("c"));
    await press(page, "Save changes");
    await Promise.all([page.waitForURL(/\/bugs\/new$/), page.keyboard.press("c")]);
  });

  test("asks first about a new bug's text, and about a pasted file", async () => {
    await page.goto(`${site.url}/bugs/new`);
    await fill(page, { Summary: "Half" });
    await staysAfter(() => page.keyboard.press("c"));
    await fill(page, { Summary: "" });
    await paste(page, "one.txt");
    await staysAfter(() => page.keyboard.press("c"));
  });
});

test("a site's own list, whose inputs have a form of their own, attaches privately beside a private comment", async () => {
  writeFiles(site.home, {
    "templates/en/custom/attachment/list.html.ejs": `<input type="checkbox" name="filePrivate" form="attach" value="true">
      <input type="file" name="file" form="attach" multiple required data-drop><button form="attach">Upload</button>`,
  });
  const page = await visit(developer);
  const bug = await open(page);
  await expect.poll(async () => (await page.reload()).text()).toContain("Upload");
  await fill(page, { Comment: "Between us", "Private comment": true });
  await paste(page, "secret.txt");
  await press(page, "Upload");
  expect(await attachmentsOf(developer, bug)).toMatchObject([{ filename: "secret.txt", private: true }]);
});
