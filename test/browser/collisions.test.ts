import { expect, test } from "vitest";
import { openBrowser, signIn } from "../harness/index.ts";
import { ok, startTracker } from "../tracker/tracker.ts";

test("in a browser, an old form keeps a comment private, and its second writer keeps their text", async () => {
  const { site, developer, manager, file } = await startTracker();
  await file(developer);
  const { id } = await ok(developer.post("/bugs/1/comments", { text: "\nTwo lines,\n  the second indented\n" }));
  const path = `/bugs/WEB-1/comments/${id}`;
  const stored = async () => (await ok(manager.get("/bugs/1/comments"))).items[0];
  const page = await (await openBrowser()).newPage();
  const save = () => Promise.all([page.waitForEvent("load"), page.getByRole("button", { name: "Save" }).click()]);
  await signIn(page, site, developer);

  await page.goto(site.url + path);
  await ok(manager.patch(path, { text: "What Mia wrote", private: true }));
  await save();
  expect(await stored()).toMatchObject({ text: "What Mia wrote", private: true });

  await page.goto(site.url + path);
  await page.fill("textarea[name=text]", "What Sam wrote");
  await ok(manager.patch(path, { text: "What Mia wrote next" }));
  await save();
  expect(await page.textContent("main")).toMatch(/Someone changed this.*What Mia wrote next/s);
  expect(await page.inputValue("textarea[name=text]")).toBe("What Sam wrote");
  await save();
  expect(await stored()).toMatchObject({ text: "What Sam wrote", private: true });
});
