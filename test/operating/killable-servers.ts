import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { streamOf } from "@lacewing/contracts";
import { connectBus, createLogger, product } from "@lacewing/service";
import { jetstreamManager } from "@nats-io/jetstream";
import mongoose from "mongoose";
import { vi } from "vitest";
import { freePort, natsProgram, obtainProgram, urlAs } from "../../deploy/cli/src/servers/index.ts";
import { mongodbProgram } from "../../deploy/cli/src/servers/mongodb/mongodb-program.ts";
import { natsUsers } from "../../deploy/cli/src/servers/nats/permissions.ts";
import { launchCommand, temporaryFolder } from "../harness/index.ts";

const patiently = (step) => vi.waitFor(step, { timeout: 90_000, interval: 100 });
const somePorts = (count) => Promise.all(Array.from({ length: count }, () => freePort()));

async function binaryOf(program) {
  const options = { folder: temporaryFolder(), env: process.env, report() {}, signal: new AbortController().signal };
  return (await obtainProgram(program, options)).binary;
}

/** A server's process, which stays down after `kill` until `start`. */
function member(binary, args, env) {
  let running;
  const start = () => {
    running = launchCommand(args, { program: [binary], env });
  };
  async function kill() {
    running.child.kill("SIGKILL");
    await running.ended;
  }
  start();
  return { start, kill };
}

/** A replica set on loopback. */
export async function startReplicaSet(size) {
  const folder = temporaryFolder();
  const binary = await binaryOf(mongodbProgram({ folder }));
  writeFileSync(join(folder, "key"), "onlyForThisTest", { mode: 0o600 });
  const ports = await somePorts(size);
  const hosts = ports.map((port) => `127.0.0.1:${port}`);
  const members = ports.map((port) => {
    mkdirSync(join(folder, `${port}`));
    return member(binary, [
      ...["--port", `${port}`, "--bind_ip", "127.0.0.1", "--nounixsocket", "--networkMessageCompressors", "disabled"],
      ...["--dbpath", join(folder, `${port}`), "--logpath", join(folder, `${port}.log`), "--logappend"],
      ...["--replSet", "faults", "--keyFile", join(folder, "key"), "--wiredTigerCacheSizeGB", "0.25"],
      ...["--setParameter", "shutdownTimeoutMillisForSignaledShutdown=0"],
    ]);
  });
  const { MongoClient } = mongoose.mongo;
  const first = await MongoClient.connect(`mongodb://${hosts[0]}/?directConnection=true`);
  const replSetInitiate = { _id: "faults", members: hosts.map((host, _id) => ({ _id, host })) };
  await patiently(() => first.db("admin").command({ replSetInitiate }));
  await first.close();
  // Any member can win the first election.
  const set = await patiently(() => MongoClient.connect(`mongodb://${hosts}/?replicaSet=faults`));
  await patiently(() => set.db("admin").command({ createUser: "root", pwd: "root", roles: ["root"] }));
  await set.close();
  const url = `mongodb://root:root@${hosts}/faults?replicaSet=faults&authSource=admin`;

  async function leader() {
    const client = await MongoClient.connect(url);
    const { primary } = await client.db("admin").command({ hello: 1 });
    await client.close();
    return members[hosts.indexOf(primary)];
  }
  return { url, leader };
}

/** NATS on loopback, from the configuration that the manifests mount, with its ports and folder changed. */
export async function startNatsCluster(size) {
  const folder = temporaryFolder();
  const binary = await binaryOf(natsProgram);
  const [ports, routePorts] = [await somePorts(size), await somePorts(size)];
  const shipped = (name) => readFileSync(join(product.root, "deploy/nats", name), "utf8");
  writeFileSync(join(folder, "users.conf"), shipped("users.conf"));
  const url = `nats://operator:secret@${ports.map((port) => `127.0.0.1:${port}`)}`;
  const env = Object.fromEntries([
    ...natsUsers.map((user) => [
      `NATS_PASSWORD_${user.toUpperCase()}`,
      `"${new URL(urlAs("nats://operator:secret@x", user)).password}"`,
    ]),
    ["NATS_PASSWORD_OPERATOR", "secret"],
    ["NATS_PASSWORD_CLUSTER", "secret"],
    ...routePorts.map((port, n) => [`NATS_ROUTE_${n}`, `"nats://cluster:secret@127.0.0.1:${port}"`]),
  ]);
  const members = ports.map((port, n) => {
    const configuration = shipped("cluster.conf")
      .replace("http_port: 8222", `listen: "127.0.0.1:${port}"`)
      .replace("port: 6222", `listen: "127.0.0.1:${routePorts[n]}"`)
      .replace("/data", JSON.stringify(join(folder, `store-${n}`)));
    writeFileSync(
      join(folder, `${n}.conf`),
      size > 1 ? configuration : configuration.replace(/^cluster \{.*^\}/ms, ""),
    );
    const wipe = () => rmSync(join(folder, `store-${n}`), { recursive: true });
    return { ...member(binary, ["--config", join(folder, `${n}.conf`)], { ...env, POD_NAME: `node${n}` }), wipe };
  });

  async function ask(question) {
    const bus = await connectBus("operator", url, createLogger("test", { logLevel: "silent", logLevels: {} }));
    return jetstreamManager(bus.nats, { timeout: 1_000 }).then(question).finally(bus.close);
  }
  await patiently(() => ask(({ streams }) => streams.names().next()));
  /** Of the stream of the bugs' events. */
  const leader = () =>
    patiently(() =>
      ask(
        async ({ streams }) =>
          members[size > 1 ? Number((await streams.info(streamOf("bugs"))).cluster.leader.at(-1)) : 0],
      ),
    );
  return { url, leader };
}
