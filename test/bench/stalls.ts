import { once } from "node:events";
import { Worker } from "node:worker_threads";
import { must } from "./bench-site.ts";

const TARGET_MS = 250;
const FLOOD = 40;
const OTHER_BUGS = 300;

/** The other person has a thread of their own, so that preparing a costly request is not taken for the site's delay. */
async function startReader(url, token) {
  const worker = new Worker(new URL("stalls-reader.js", import.meta.url), { workerData: { url, token } });
  async function ask(message) {
    worker.postMessage(message);
    return (await once(worker, "message"))[0];
  }
  await once(worker, "online");
  return {
    async longestWaitDuring(work) {
      await ask("start");
      await work();
      return ask("stop");
    },
    stop: () => worker.terminate(),
  };
}

async function signUp(site, login) {
  const account = { login, password: `${login}'s own password` };
  await must(site.admin.post("/users", { ...account, email: `${login}@example.test`, role: "customer" }));
  return site.signIn(account);
}

async function send(name, request, person, site) {
  const { status, body } = await request.send(person, site);
  if (status !== request.status) throw new Error(`${name} got a ${status}: ${JSON.stringify(body).slice(0, 300)}`);
}

/** One person's longest wait while another sends each costly request. `part` picks those whose name holds it. */
export async function measureStalls(site, part = "") {
  // Their texts take much memory, which the other parts of the benchmark do without.
  const { costlyRequests, floods } = await import("./costly-requests.ts");
  await must(site.admin.post("/products", { key: "WEB", name: "Web shop" }));
  const sender = await signUp(site, "pat");
  const other = await signUp(site, "olive");
  for (let count = 0; count < OTHER_BUGS; count++)
    await must(other.post("/bugs", { product: "WEB", summary: "Plain" }));

  const cases = [
    ...Object.entries(costlyRequests).map(([name, request]) => ({ name, request, times: 1 })),
    ...Object.entries(floods).map(([name, request]) => ({ name: `${FLOOD} at once: ${name}`, request, times: FLOOD })),
  ];
  const reader = await startReader(site.url, other.token);
  const waits = [];
  try {
    await reader.longestWaitDuring(async () => {
      for (let count = 0; count < 100; count++) await must(sender.page("/bugs/1"));
    });
    for (const { name, request, times } of cases.filter((each) => each.name.includes(part))) {
      const beganAt = performance.now();
      const wait = await reader.longestWaitDuring(async () => {
        await request.prepare?.(sender);
        await Promise.all(Array.from({ length: times }, () => send(name, request, sender, site)));
      });
      const seconds = ((performance.now() - beganAt) / 1_000).toFixed(1);
      console.log(`  ${name}: ${Math.round(wait)} ms in ${seconds} s${wait >= TARGET_MS ? ", a miss" : ""}`);
      waits.push(wait);
    }
  } finally {
    await reader.stop();
  }
  if (waits.length === 0) throw new Error(`No costly request has “${part}” in its name.`);
  const name = `Another's longest wait during ${waits.length} kinds of costly request`;
  return { [name]: `${Math.round(Math.max(...waits))} ms; the target is under ${TARGET_MS}` };
}
