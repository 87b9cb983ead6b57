import { execFile } from "node:child_process";
import { randomBytes } from "node:crypto";
import { existsSync, mkdirSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";
import { product } from "@lacewing/service";
import mongoose from "mongoose";
import { freePort } from "../../deploy/cli/src/servers/index.ts";
import { natsAuthorization } from "../../deploy/cli/src/servers/nats/permissions.ts";
import { passwordFor } from "../../deploy/cli/src/servers/service-users.ts";

/** `TEST_SERVERS=local` keeps to processes even where an engine runs. */
export async function hasEngine() {
  if (process.env.TEST_SERVERS === "local" || !(process.env.DOCKER_HOST || existsSync("/var/run/docker.sock")))
    return false;
  return promisify(execFile)("docker", ["info"], { timeout: 10_000 }).then(
    () => true,
    () => false,
  );
}

/** As `startMongodb` gives it, in the image that compose uses. */
export async function startMongodbContainer() {
  const { GenericContainer, Wait } = await import("testcontainers");
  const password = randomBytes(16).toString("hex");
  const container = await new GenericContainer("mongo:8.0")
    .withCopyFilesToContainer([{ source: join(product.root, "deploy/mongodb/start.sh"), target: "/start.sh" }])
    .withEntrypoint(["sh", "/start.sh"])
    .withUser("999:999")
    .withEnvironment({
      MONGO_INITDB_ROOT_USERNAME: "lacewing",
      MONGO_INITDB_ROOT_PASSWORD: password,
      MONGODB_KEY: password,
    })
    .withExposedPorts(27_017)
    // The first is the server that only creates the user.
    .withWaitStrategy(Wait.forLogMessage(/Waiting for connections/, 2))
    .start();
  const url = `mongodb://lacewing:${password}@${container.getHost()}:${container.getMappedPort(27_017)}/lacewing?authSource=admin&directConnection=true`;
  const client = await mongoose.mongo.MongoClient.connect(url);
  await client
    .db("admin")
    .command({ replSetInitiate: { _id: "lacewing", members: [{ _id: 0, host: "127.0.0.1:27017" }] } });
  while (!(await client.db("admin").command({ hello: 1 })).isWritablePrimary) await sleep(100);
  await client.close();
  return { url, stop: () => container.stop() };
}

/** As `startNats` gives it, with its store in `folder`. */
export async function startNatsContainer({ folder }) {
  const { GenericContainer, Wait } = await import("testcontainers");
  const [port, password] = [await freePort(), randomBytes(16).toString("hex")];
  const content = natsAuthorization((user) => `"${user === "operator" ? password : passwordFor(password, user)}"`);
  let container;
  async function resume() {
    mkdirSync(join(folder, "store"), { recursive: true });
    container ??= await new GenericContainer("nats:2.12-alpine")
      .withCopyContentToContainer([{ content, target: "/users.conf" }])
      .withCommand(["--config", "/users.conf", "--jetstream", "--store_dir", "/store"])
      .withBindMounts([{ source: join(folder, "store"), target: "/store" }])
      .withUser(String(process.getuid()))
      .withExposedPorts({ container: 4_222, host: port })
      .withWaitStrategy(Wait.forLogMessage(/Server is ready/))
      .start();
  }
  async function stop() {
    await container?.stop({ timeout: 5_000 });
    container = undefined;
  }
  await resume();
  return { url: `nats://operator:${password}@${container.getHost()}:${port}`, stop, resume };
}
