import { existsSync } from "node:fs";
import { join } from "node:path";
import { afterEach, expect, test } from "vitest";
import { freePort } from "../../deploy/cli/src/servers/index.ts";
import { startServers } from "../harness/index.ts";
import { endLeftovers } from "../harness/leftovers.ts";
import { newInstallation } from "./installation.ts";
import { occupyPort } from "./occupy-port.ts";

afterEach(endLeftovers);

test.each([
  { given: ["LACEWING_MONGODB_URL", "LACEWING_NATS_URL"], embedded: [] },
  { given: ["LACEWING_MONGODB_URL"], embedded: ["nats"] },
  { given: ["LACEWING_NATS_URL"], embedded: ["mongodb"] },
])("with $given set, it embeds $embedded", async ({ given, embedded }) => {
  const { env } = await startServers();
  const urls = Object.fromEntries(given.map((name) => [name, env[name]]));
  const site = await newInstallation({ env: urls });
  await site.start();

  expect(["mongodb", "nats"].filter((name) => existsSync(join(site.home, "data", name)))).toEqual(embedded);
  expect((await (await site.signIn()).post("/products", { key: "WEB", name: "Web" })).status).toBe(201);
  const found = await site.find();
  expect({ LACEWING_MONGODB_URL: found.mongodbUrl, LACEWING_NATS_URL: found.natsUrl }).toMatchObject(urls);
});

test.each([
  ["LACEWING_MONGODB_URL", "mongodb"],
  ["LACEWING_NATS_URL", "nats"],
])("a server at %s that does not answer is named, without its password", async (variable, scheme) => {
  const port = await freePort();
  await occupyPort(port);
  const site = await newInstallation({ env: { [variable]: `${scheme}://ada:opensesame@127.0.0.1:${port}` } });

  const message = await site.refusal();
  expect(message).toContain(`at 127.0.0.1:${port}`);
  expect(message).toContain(`Check ${variable}`);
  expect(message).not.toContain("opensesame");
  expect(site.servers()).toEqual([]);
});
