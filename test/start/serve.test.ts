import { serviceNames } from "@lacewing/service/boot";
import { afterEach, expect, test } from "vitest";
import { launchCommand, startServers, startSite } from "../harness/index.ts";
import { endLeftovers } from "../harness/leftovers.ts";

afterEach(endLeftovers);

test("five processes make one site, and one of them can be killed and started again", {
  timeout: 180_000,
}, async () => {
  const site = await startSite({ processes: true });
  expect(new Set(serviceNames.map((name) => site.service(name).pid)).size).toBe(5);
  for (const name of serviceNames) expect((await fetch(`${site.service(name).url}/readyz`)).status).toBe(200);

  const ada = await site.person("ada", "developer");
  await site.admin.post("/products", { key: "WEB", name: "Web" });
  await site.stopService("notifications", "SIGKILL");
  const bug = { product: "WEB", summary: "Across processes", description: "Five of them", assignee: "ada" };
  expect((await site.admin.post("/bugs", bug)).status).toBe(201);

  await site.startService("notifications");
  const mail = await site.mail.waitFor(({ recipients }) => recipients.includes(ada.email), { timeout: 90_000 });
  expect(mail.subject).toContain("Across processes");
  expect((await ada.get("/bugs/WEB-1")).body.summary).toBe("Across processes");
});

test("serve auth prints the set-up link while there is no administrator", async () => {
  const { env } = await startServers({ env: { LACEWING_BASE_URL: "https://bugs.example.test/tracker" } });
  const auth = launchCommand(["serve", "auth"], { env });
  const [, link] = await auth.waitFor(/It works once:\s+(\S+)\n/);
  expect(link).toMatch(/^https:\/\/bugs\.example\.test\/tracker\/setup/);
  expect((await auth.stop()).code).toBe(0);
});
