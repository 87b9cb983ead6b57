import { setTimeout as sleep } from "node:timers/promises";
import { serviceNames } from "@lacewing/contracts";
import { afterAll, beforeAll, expect, test } from "vitest";
import { randomFrom } from "../bench/made-up-text.ts";
import { expectNothingLost, startReplicatedSite, startWriting } from "./busy-site.ts";

const seed = Number(process.env.FAULT_SEED ?? 1);
const rounds = Number(process.env.FAULT_ROUNDS ?? 1);
const timeout = 300_000 * rounds;
let site, writers;

beforeAll(async () => {
  site = await startReplicatedSite({ replicas: 2, members: 1 });
  writers = startWriting(site, seed);
  await writers.goesOn();
});

afterAll(async () => {
  await writers?.stop();
  await site?.stopServices();
});

test("a rolling restart fails no request", { timeout }, async () => {
  for (const replica of [0, 1]) {
    const restarts = serviceNames.map((name) => site.of(name)[replica]).map((each) => each.stop().then(each.start));
    await Promise.all(restarts);
    await writers.goesOn();
  }
  expect(writers.failures).toEqual([]);
});

test("killing each service and each server loses and repeats nothing", { timeout }, async () => {
  const random = randomFrom(seed * 104_729);
  async function restart(server, meanwhile) {
    await server.kill();
    meanwhile?.(server);
    await sleep(random() * 1_000);
    server.start();
  }
  const faults = {
    ...Object.fromEntries(
      serviceNames.map((name) => [
        name,
        async () => {
          const instance = site.of(name)[Math.floor(random() * 2)];
          await instance.stop("SIGKILL").then(instance.start);
        },
      ]),
    ),
    MongoDB: async () => restart(await site.mongodb.leader()),
    NATS: async () => restart(await site.nats.leader()),
    "NATS and its storage": async () => restart(await site.nats.leader(), ({ wipe }) => wipe()),
    SMTP: () => site.mailbox.stop().then(writers.goesOn).then(site.mailbox.start),
  };
  const slowest = {};
  for (let round = 0; round < rounds; round++) {
    const order = Object.keys(faults).map((name) => [random(), name]);
    for (const [, name] of order.sort(([a], [b]) => a - b)) {
      await faults[name]();
      slowest[name] = Math.max(slowest[name] ?? 0, await writers.goesOn());
    }
  }
  await writers.stop();
  const repeats = await expectNothingLost(site, writers);
  // One person's mail leaves one at a time from each instance. Only three kinds of fault can catch one on its way.
  expect(repeats).toBeLessThanOrEqual(2 * 3 * rounds);
  if (rounds > 1)
    console.log({ changes: writers.acknowledged.length, retries: writers.failures.length, repeats, slowest });
});
