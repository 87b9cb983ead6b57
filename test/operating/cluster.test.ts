import { expect, test } from "vitest";
import { expectNothingLost, startReplicatedSite, startWriting } from "./busy-site.ts";

const rounds = Number(process.env.FAULT_ROUNDS ?? 1);

test("writes go on when the leader of three MongoDB members and of three NATS nodes is killed", {
  timeout: 300_000 * rounds,
}, async () => {
  const site = await startReplicatedSite({ replicas: rounds > 1 ? 2 : 1, members: 3 });
  const writers = startWriting(site, Number(process.env.FAULT_SEED ?? 1));
  const seconds = { mongodb: [], nats: [] };
  for (let round = 0; round < rounds; round++) {
    for (const name of ["nats", "mongodb"]) {
      await writers.goesOn();
      const leader = await site[name].leader();
      await leader.kill();
      seconds[name].push(await writers.goesOn());
      expect(await site[name].leader()).not.toBe(leader);
      if (round < rounds - 1) leader.start();
    }
  }
  await writers.stop();
  const repeats = await expectNothingLost(site, writers);
  expect(repeats).toBeLessThanOrEqual(2 * rounds);
  await site.stopServices();
  if (rounds > 1)
    console.log({ changes: writers.acknowledged.length, retries: writers.failures.length, repeats, seconds });
});
