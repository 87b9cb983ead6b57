import { once } from "node:events";
import { createInterface } from "node:readline";
import { Readable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { gzipSync } from "node:zlib";
import { must } from "./bench-site.ts";
import { anyBug } from "./corpus.ts";
import { measure, median, peakMemory } from "./load.ts";
import { madeUpText, randomFrom } from "./made-up-text.ts";

async function mailDelay({ person }, sink, { count }) {
  const [random, delays] = [randomFrom(99_991), []];
  for (let n = 0; n < 40; n++) {
    const [arrival, beganAt] = [once(sink, "mail"), performance.now()];
    await must(person.post(`/bugs/${anyBug(random, count)}/comments`, { text: madeUpText(random, 400) }));
    await arrival;
    delays.push(performance.now() - beganAt);
    await sleep(150);
  }
  return Math.round(median(delays));
}

async function assetKilobytes({ person }) {
  const paths = new Set((await must(person.page("/bugs/1"))).match(/\/assets\/[^"]+\.(css|js)(\?[^"]*)?(?=")/g));
  let bytes = 0;
  for (const path of paths) bytes += gzipSync((await person.page(path)).bytes).length;
  return Math.round(bytes / 100) / 10;
}

/** Reads an answer as it comes, and counts a text in it. */
async function countIn({ url, admin }, path, wanted) {
  const { status, body } = await fetch(url + path, { headers: { authorization: `Bearer ${admin.token}` } });
  let found = 0;
  for await (const line of createInterface({ input: Readable.fromWeb(body) })) found += line.split(wanted).length - 1;
  if (status !== 200 || found === 0) throw new Error(`${path} answered wrongly (${status}).`);
  return found;
}

/** What must work at any size, each with its time and the services' memory meanwhile. */
async function largeAnswers(site, sink) {
  const random = randomFrom(5_551);
  const { id } = await must(site.admin.post("/bugs", { product: "P0X", summary: "A long discussion" }));
  for (let n = 0; n < 2_000; n++)
    await must(site.admin.post(`/bugs/${id}/comments`, { text: `${madeUpText(random, 400)} Said.` }));
  await sink.untilQuiet();
  const cases = {
    "comments on a bug's first page": [`/bugs/${id}`, "Said."],
    "comments in a bug's XML": [`/bugs/${id}?ctype=xml`, "Said."],
    "bugs in release notes": ["/api/v1/products/P0X/release-notes?q=is:open+OR+is:closed&template=default.csv", "X-"],
    "bugs in a CSV": ["/bugs?q=&ctype=csv", "X-"],
  };
  const figures = {};
  for (const [name, [path, wanted]] of Object.entries(cases)) {
    const beganAt = performance.now();
    let found;
    const memory = await peakMemory(site.pid, async () => {
      found = await countIn(site, path, wanted);
    });
    figures[`${found} ${name}`] = `${((performance.now() - beganAt) / 1_000).toFixed(2)} s, ${memory} MB`;
  }
  return figures;
}

/** The figures that have no counterpart in Redmine. */
export async function measureLimits(site, tracker, { sink, size }) {
  return {
    "A second start": `${site.startSeconds.toFixed(1)} s`,
    "From a change to its mail, median": `${await mailDelay(tracker, sink, size)} ms`,
    "A bug page's CSS and script, compressed": `${await assetKilobytes(tracker)} kB`,
    "Suggestions of duplicates, median": `${(await measure(tracker, "similar", { seconds: 2, sink })).median.toFixed(1)} ms`,
    ...(await largeAnswers(site, sink)),
  };
}

export async function measureImport(site, paths) {
  const beganAt = performance.now();
  const memory = await peakMemory(site.pid, () => site.run("import", ...paths));
  const seconds = (performance.now() - beganAt) / 1_000;
  const { total } = await must(site.admin.get("/bugs?limit=1"));
  return { Import: `${total} bugs in ${seconds.toFixed(1)} s, ${Math.round(total / seconds)} a second, ${memory} MB` };
}
