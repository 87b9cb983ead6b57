import { ops } from "@lacewing/contracts";
import { expect, test } from "vitest";
import { startSite } from "./index.ts";

test("a site without a gateway still has an administrator and people who are signed in", async () => {
  const site = await startSite({ services: ["auth"] });
  const ada = await site.person("ada", "developer");
  const { client } = site.operator;
  const { token } = await client.call(ops.identify, { secret: ada.token });
  expect(await client.call(ops.getProfile, {}, token)).toMatchObject({ id: ada.id, role: "developer" });
  expect(site.admin).toMatchObject({ login: "admin", token: expect.any(String) });
});
