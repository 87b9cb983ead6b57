import { ops } from "@lacewing/contracts";
import { expect, test } from "vitest";
import { openBrowser, signIn, startSite } from "./index.ts";

test("a site without a gateway still has an administrator and people who are signed in", async () => {
  const site = await startSite({ services: ["auth"] });
  const ada = await site.person("ada", "developer");
  const { client } = site.operator;
  const { token } = await client.call(ops.identify, { secret: ada.token });
  expect(await client.call(ops.getProfile, {}, token)).toMatchObject({ id: ada.id, role: "developer" });
  expect(site.admin).toMatchObject({ login: "admin", token: expect.any(String) });
});

test("a person of a site under a sub-path can use the API, fetch pages and sign in with a browser", async () => {
  const site = await startSite({ basePath: "/tracker" });
  const ada = await site.person("ada", "developer", { name: "Ada Lovelace" });
  expect(site.url).toMatch(/\/tracker$/);
  expect((await ada.get("/me")).body.email).toBe("ada@example.test");
  expect((await site.api().get("/me")).status).toBe(401);
  expect((await ada.page("/settings")).body).toContain("Ada Lovelace");

  const page = await (await openBrowser()).newPage();
  await signIn(page, site, ada);
  await page.goto(`${site.url}/settings`);
  expect(await page.content()).toContain("Ada Lovelace");
});
