import { once } from "node:events";
import { get } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { ops } from "@lacewing/contracts";
import { connectOperator } from "@lacewing/service";
import { must } from "./bench-site.ts";
import { anyBug } from "./corpus.ts";
import { median } from "./load.ts";
import { madeUpText, randomFrom } from "./made-up-text.ts";

const STREAMS = 300;
const COMMENTS = 300;
const ROUNDS = 3;

/** One person for each stream: a third of them developers, and every tenth in a group of their own. */
async function signInReaders({ admin, signIn }) {
  const readers = [];
  for (let n = 0; n < STREAMS; n++) {
    const login = `reader${n}`;
    const account = { login, email: `${login}@example.test`, password: "every reader's password" };
    // A corpus that was kept has them already.
    if ((await admin.get(`/users/${login}`)).status === 404) {
      await must(admin.post("/users", { ...account, role: n % 3 === 0 ? "developer" : "customer" }));
      if (n % 10 === 0) {
        await must(admin.post("/groups", { name: `team${n}`, productRoles: { P0X: "developer" } }));
        await must(admin.put(`/groups/team${n}/members/${login}`));
      }
    }
    readers.push(await signIn(account));
  }
  return readers;
}

/** Counts the events as they come, and does not parse them: the clients share the site's processors. */
async function openStream(url, { token }, after) {
  const headers = { accept: "text/event-stream", authorization: `Bearer ${token}` };
  const request = get(`${url}/api/v1/events?after=${after}`, { headers, agent: false });
  const [response] = await once(request, "response");
  if (response.statusCode !== 200) throw new Error(`A stream was refused (${response.statusCode}).`);
  const stream = { count: 0, close: () => request.destroy() };
  let lastByte;
  response.on("error", () => {});
  response.on("data", (bytes) => {
    // Only an event has a line that ends in a brace.
    for (let end = bytes.indexOf("\n"); end >= 0; end = bytes.indexOf("\n", end + 1)) {
      if ((end > 0 ? bytes[end - 1] : lastByte) === "}".charCodeAt(0)) stream.count++;
    }
    lastByte = bytes.at(-1);
  });
  return stream;
}

/** The time of each of a run of comments, one after another, on bugs that every reader sees. */
async function comment({ person }, { count }, random) {
  const times = [];
  for (let n = 0; n < COMMENTS; n++) {
    const path = `/bugs/${anyBug(random, count)}/comments`;
    const text = madeUpText(random, 400);
    const beganAt = performance.now();
    await must(person.post(path, { text }));
    times.push(performance.now() - beganAt);
  }
  return times;
}

async function untilAllHaveArrived(streams) {
  const beganAt = performance.now();
  while (streams.some(({ count }) => count !== COMMENTS)) {
    if (performance.now() - beganAt > 60_000) throw new Error("A stream did not get each comment's event once.");
    await sleep(5);
  }
  return performance.now() - beganAt;
}

/** What open event streams cost someone who writes. Runs with and without them take turns. */
export async function measureStreams(site, tracker, { sink, size }) {
  const readers = await signInReaders(site);
  const random = randomFrom(3_003);
  const operator = await connectOperator(site.settings);
  const alone = [];
  const watched = [];
  const delays = [];
  try {
    // Warming up.
    await comment(tracker, size, random);
    for (let round = 0; round < ROUNDS; round++) {
      await sink.untilQuiet();
      alone.push(...(await comment(tracker, size, random)));
      await sink.untilQuiet();
      const { position } = await operator.client.call(ops.readNewestEvent, {});
      const streams = [];
      try {
        for (const reader of readers) streams.push(await openStream(site.url, reader, position));
        watched.push(...(await comment(tracker, size, random)));
        delays.push(await untilAllHaveArrived(streams));
      } finally {
        for (const stream of streams) stream.close();
      }
    }
  } finally {
    await operator.close();
  }
  const times = (median(watched) / median(alone)).toFixed(2);
  return {
    "A comment with no event stream open, median": `${median(alone).toFixed(1)} ms`,
    [`A comment with the streams of ${STREAMS} people open, median`]: `${median(watched).toFixed(1)} ms, ${times} times as long (target: at most 2)`,
    "From the last comment until every stream has it, median": `${Math.round(median(delays))} ms`,
  };
}
