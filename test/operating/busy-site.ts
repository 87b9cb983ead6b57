import { setTimeout as sleep } from "node:timers/promises";
import { serviceNames } from "@lacewing/contracts";
import { expect, vi } from "vitest";
import { freePort } from "../../deploy/cli/src/servers/index.ts";
import { randomFrom } from "../bench/made-up-text.ts";
import { apiClient } from "../harness/api-client.ts";
import { temporaryFolder } from "../harness/index.ts";
import { endWithFile } from "../harness/leftovers.ts";
import { startMailbox } from "../harness/mailbox.ts";
import { administrator } from "../harness/people.ts";
import { startAsProcess } from "../harness/run-services.ts";
import { ok } from "../tracker/tracker.ts";
import { startNatsCluster, startReplicaSet } from "./killable-servers.ts";

/** Every service as `replicas` processes, on servers that can be killed, behind a balancer that follows `/readyz`. */
export async function startReplicatedSite({ replicas, members }) {
  const [mongodb, nats, mailbox] = await Promise.all([
    startReplicaSet(members),
    startNatsCluster(members),
    startMailbox(),
  ]);
  endWithFile(mailbox.stop);
  const env = {
    ...{ LACEWING_HOME: temporaryFolder(), LACEWING_LOG_LEVEL: "error", LACEWING_SMTP_URL: mailbox.url },
    ...{ LACEWING_ADMIN_EMAIL: administrator.email, LACEWING_ADMIN_PASSWORD: administrator.password },
    ...{ LACEWING_NATS_REPLICAS: `${members}`, LACEWING_DRAIN_SECONDS: "0.7" },
  };
  const settings = { mongodbUrl: mongodb.url, natsUrl: nats.url };

  async function startInstance(name) {
    const own = { ...env, LACEWING_PORT: `${await freePort()}` };
    const instance = {
      name,
      start: async () => Object.assign(instance, await startAsProcess(name, { env: own, settings })),
    };
    return instance.start();
  }
  // All at once, so that they race for the migrations.
  const instances = await Promise.all(serviceNames.flatMap((name) => Array(replicas).fill(name)).map(startInstance));
  const of = (service) => instances.filter(({ name }) => name === service);

  let ready = of("gateway");
  const probing = setInterval(async () => {
    const answers = await Promise.all(of("gateway").map(({ url }) => fetch(`${url}/readyz`).catch(() => ({}))));
    if (answers.some(({ ok }) => ok)) ready = of("gateway").filter((_, n) => answers[n].ok);
  }, 100);
  endWithFile(() => clearInterval(probing));
  let turn = 0;
  const as = (token) => apiClient(ready[turn++ % ready.length].url, token);

  async function signIn({ login, password }) {
    const { token } = await ok(as().post("/sessions", { login, password }));
    return () => as(token);
  }
  const admin = await signIn(administrator);
  await ok(admin().post("/products", { key: "WEB", name: "Web shop" }));
  for (const login of ["sam", "pat"])
    await ok(
      admin().post("/users", { login, email: `${login}@example.test`, password: "long enough", role: "developer" }),
    );
  const sam = await signIn({ login: "sam", password: "long enough" });
  // Left to the harness, a server that was started again would end first, and each service would wait for it.
  const stopServices = () => Promise.all(instances.map((instance) => instance.stop()));
  return { mongodb, nats, mailbox, of, admin, sam, stopServices };
}

/** Clients that file, comment and edit without a break, and send each change again until it is acknowledged. */
export function startWriting(site, seed) {
  const acknowledged = [];
  const failures = [];
  let stopping = false;

  async function send(mark, request) {
    for (;;) {
      const answer = await request(site.sam(), { "Idempotency-Key": mark }).catch(({ cause }) => ({
        body: cause?.code,
      }));
      if (answer.status < 300) return answer.body;
      failures.push({ status: answer.status, body: answer.body });
      await sleep(100);
    }
  }

  async function write(client) {
    const random = randomFrom(seed + client * 7_919);
    const own = [];
    for (let count = 0; !stopping; count++) {
      const mark = `mark${client}x${count}x`;
      let bug = random() < 0.7 && own[Math.floor(random() * own.length)];
      const priority = `P${1 + Math.floor(random() * 5)}`;
      if (bug) await send(mark, (sam, key) => sam.patch(`/bugs/${bug}`, { priority, comment: mark }, key));
      else {
        const given = { product: "WEB", summary: "Filed under fire", description: mark, priority, cc: ["pat"] };
        bug = (await send(mark, (sam, key) => sam.post("/bugs", given, key))).id;
        own.push(bug);
      }
      acknowledged.push({ bug, mark });
      await sleep(random() * 300);
    }
  }
  const clients = [1, 2, 3].map(write);
  return {
    acknowledged,
    failures,
    /** Waits until changes that were begun from now on are acknowledged, and gives the seconds that it took. */
    async goesOn() {
      const [wanted, beganAt] = [acknowledged.length + 2 * clients.length, Date.now()];
      await vi.waitFor(
        () => expect(acknowledged.length, JSON.stringify(failures.at(-1))).toBeGreaterThanOrEqual(wanted),
        {
          timeout: 120_000,
        },
      );
      return (Date.now() - beganAt) / 1_000;
    },
    /** Fails while a client still waits: its change could arrive after the bugs have been read. */
    stop: endWithFile(async () => {
      stopping = true;
      const outcome = await Promise.race([Promise.all(clients), sleep(60_000, "waiting", { ref: false })]);
      expect(outcome, JSON.stringify(failures.at(-1))).not.toBe("waiting");
    }),
  };
}

const marksIn = (text) => text.match(/mark\d+x\d+x/g) ?? [];

/** Each change is stored once, counted by the reports, and mailed under one Message-ID. Gives how many mails came twice. */
export async function expectNothingLost(site, { acknowledged, failures }) {
  expect(failures.filter(({ status = 503 }) => status !== 503)).toEqual([]);
  const { ids } = await ok(site.admin().get("/bug-ids?q="));
  const [stored, byPriority] = [[], { Total: ids.length }];
  for (const id of ids) {
    const { description, priority } = await ok(site.admin().get(`/bugs/${id}`));
    const { items } = await ok(site.admin().get(`/bugs/${id}/comments?limit=1000`));
    stored.push(...[description, ...items.map(({ text }) => text)].map((mark) => `${id} ${mark}`));
    byPriority[priority] = (byPriority[priority] ?? 0) + 1;
  }
  expect(stored.sort()).toEqual(acknowledged.map(({ bug, mark }) => `${bug} ${mark}`).sort());

  const reported = async () => {
    const { rows } = await ok(site.admin().get("/reports/counts?rows=priority"));
    return Object.fromEntries(rows.map(({ label, cells }) => [label, cells[0].value]));
  };
  await expect.poll(reported, { timeout: 90_000 }).toEqual(byPriority);

  const { all } = site.mailbox.mail;
  const mailed = () => [...new Map(all().map(({ messageId, text }) => [messageId, marksIn(text)[0]])).values()].sort();
  await expect.poll(mailed, { timeout: 90_000, interval: 250 }).toEqual(acknowledged.map(({ mark }) => mark).sort());
  return all().length - acknowledged.length;
}
