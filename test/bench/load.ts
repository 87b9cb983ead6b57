import { execFile } from "node:child_process";
import { promisify } from "node:util";
import autocannon from "autocannon";
import { randomFrom } from "./made-up-text.ts";

const at = (sorted, share) => sorted[Math.min(sorted.length - 1, Math.floor(share * sorted.length))];
export const median = (values) =>
  at(
    values.toSorted((a, b) => a - b),
    0.5,
  );

/**
 * Sends an operation's requests for some seconds, and waits for every answer. `next(random)` gives one as
 * `{ path, body, method, isRight(text) }`. One with a body is a POST unless it says otherwise.
 */
async function send({ url, headers }, next, { connections, seconds, random }) {
  const times = [];
  let wrong;
  const beganAt = performance.now();
  const request = {
    setupRequest(usual, context) {
      const { path, body, method = "POST", isRight } = next(random);
      Object.assign(context, { path, isRight });
      return { ...usual, path, ...(body && { method, body: JSON.stringify(body) }) };
    },
    onResponse(status, text, { path, isRight }) {
      if (status >= 300 || !isRight(text)) wrong ??= `${path} answered wrongly (${status}): ${text.slice(0, 300)}`;
    },
  };
  const all = { "content-type": "application/json", ...headers };
  const run = autocannon({
    url,
    connections,
    headers: all,
    amount: 1e9,
    timeout: 600,
    sampleInt: 50,
    requests: [request],
  });
  let endedAt;
  run.on("response", (client, _status, _bytes, milliseconds) => {
    times.push(milliseconds);
    endedAt = performance.now();
    // Ending a connection between two requests leaves the server with nothing to finish during the next run.
    if (endedAt - beganAt > seconds * 1_000) client.responseMax = client.reqsMade;
  });
  const { errors } = await run;
  if (wrong || errors > 0) throw new Error(wrong ?? `${errors} requests to ${url} broke off.`);
  return { times: times.sort((a, b) => a - b), beganAt, endedAt };
}

/** The median at one connection, and the rate and p99 at eight. A write lasts until all that follows from it is done. */
export async function measure(tracker, name, { seconds, sink }) {
  const next = tracker.operations[name];
  const random = randomFrom(7_654_321);
  const isWrite = name === "file" || name === "comment";

  async function run(headers, options) {
    const mailBefore = sink.count;
    const { times, beganAt, endedAt } = await send({ ...tracker, headers }, next, { random, seconds, ...options });
    let doneAt = endedAt;
    if (isWrite) {
      await tracker.catchUp?.();
      doneAt = performance.now();
      await sink.untilQuiet();
      if (sink.count - mailBefore < times.length * 0.9)
        throw new Error(`${times.length} changes sent ${sink.count - mailBefore} mails.`);
    }
    const rate = (1_000 * times.length) / (Math.max(doneAt, sink.lastAt) - beganAt);
    return { median: at(times, 0.5), p99: at(times, 0.99), rate };
  }

  const ways = tracker.headersFor(name);
  // Warming up: rates go on rising while code is compiled and the database fills its cache.
  await run(ways[0], { connections: 8, seconds: 3 * seconds });
  const alone = await run(ways[0], { connections: 1, seconds: seconds / 2 });
  const together = [];
  for (const headers of ways) together.push(await run(headers, { connections: 8 }));
  return { ...together.sort((a, b) => b.rate - a.rate)[0], median: alone.median };
}

/** The most resident memory, in MB, that a process has while `work` runs. */
export async function peakMemory(pid, work) {
  let most = 0;
  const sample = async () => {
    const { stdout } = await promisify(execFile)("ps", ["-o", "rss=", "-p", String(pid)]);
    most = Math.max(most, Number(stdout) / 1_024);
  };
  const sampling = setInterval(sample, 500);
  await work().finally(() => clearInterval(sampling));
  await sample();
  return Math.round(most);
}
