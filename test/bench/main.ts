import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { Command, InvalidArgumentError, Option } from "commander";
import { withSite } from "./bench-site.ts";
import { scoreDuplicates } from "./duplicates.ts";
import { fillLacewing, lacewingOn } from "./lacewing.ts";
import { measureImport, measureLimits } from "./limits.ts";
import { measure, peakMemory } from "./load.ts";
import { startMailSink } from "./mail-sink.ts";
import { redmineOn, redmineSql } from "./redmine.ts";
import { checkRedmineIsInstalled, withRedmine } from "./redmine-servers.ts";
import { measureStalls } from "./stalls.ts";
import { measureStreams } from "./streams.ts";

/** Each operation, and how many times Redmine's rate it is meant to reach. */
const targets = {
  page: 20,
  list: 20,
  "rare-search": 200,
  "common-search": 200,
  get: 15,
  file: 8,
  comment: 6,
  report: 8,
};

const atLeast = (least) => (text) => {
  if (!(Number(text) >= least)) throw new InvalidArgumentError(`Give ${least} or more.`);
  return Number(text);
};
const parts = [...Object.keys(targets), "limits", "streams", "stalls", "import"];
const command = new Command("npm run bench --")
  .argument("[export...]", "Bugzilla XML, on which the import is timed and the suggestions of duplicates are scored")
  .option("--bugs <count>", "the size of the corpus", atLeast(10_000), 100_000)
  .option("--characters <count>", "the length of a comment", atLeast(10), 400)
  .option("--seconds <count>", "how long each run at 8 connections lasts", atLeast(1), 10)
  .addOption(new Option("--only <parts...>", "what to measure").choices(parts))
  .option("--stalls <text>", "of the costly requests, only those whose name holds this")
  .option("--no-redmine", "measure Lacewing alone")
  .option("--keep <folder>", "load the corpus there, or use the one that is there, and leave it")
  .option("--json <file>", "write the rates")
  .parse();
const { bugs: count, characters, seconds, only = parts, redmine, keep, json, stalls } = command.opts();
const fromShell = (path) => resolve(process.env.INIT_CWD ?? ".", path);
const [size, names] = [{ count, characters }, Object.keys(targets).filter((name) => only.includes(name))];
const results = Object.fromEntries(names.map((name) => [name, {}]));
const figures = {};
const rounded = (value) => value && Number(value.toPrecision(3));

async function measureAll(title, tracker, sink) {
  for (const name of names) {
    results[name][title] = await measure(tracker, name, { seconds, sink });
    console.log(`  ${name}: ${rounded(results[name][title].rate)} a second`);
  }
}

async function run(folder, sink) {
  const placeAt = (home) => ({ home, smtpUrl: `smtp://127.0.0.1:${sink.port}` });
  if (names.length > 0 || only.includes("limits") || only.includes("streams")) {
    console.log(`Lacewing, ${count} bugs`);
    await fillLacewing(placeAt(join(folder, "lacewing")), size);
    await withSite(placeAt(join(folder, "lacewing")), async (site) => {
      const tracker = await lacewingOn(site, size);
      figures["The five services under load, at most"] =
        `${await peakMemory(site.pid, () => measureAll("lacewing", tracker, sink))} MB`;
      if (only.includes("limits")) Object.assign(figures, await measureLimits(site, tracker, { sink, size }));
      if (only.includes("streams")) Object.assign(figures, await measureStreams(site, tracker, { sink, size }));
    });
  }
  if (only.includes("stalls")) {
    console.log("Lacewing, while a customer sends costly requests");
    const place = placeAt(mkdtempSync(join(folder, "stalls-")));
    Object.assign(figures, await withSite(place, (site) => measureStalls(site, stalls)));
  }
  if (names.length > 0 && redmine) {
    console.log(`Redmine, ${count} issues`);
    const place = { folder: join(folder, "redmine"), smtpPort: sink.port, fill: () => redmineSql(size) };
    await withRedmine(place, async (url) => measureAll("redmine", await redmineOn(url, size), sink));
  }
  if (command.args.length > 0 && only.includes("import")) {
    await withSite(placeAt(mkdtempSync(join(folder, "import-"))), async (site) => {
      Object.assign(figures, await measureImport(site, command.args.map(fromShell)));
      console.table(await scoreDuplicates(site));
    });
  }
}

function print() {
  const columnsOf = (title, { median, rate, p99 } = {}) =>
    rate
      ? {
          [`${title} median ms`]: rounded(median),
          [`${title} req/s`]: rounded(rate),
          [`${title} p99 ms`]: rounded(p99),
        }
      : {};
  const rows = Object.entries(results).map(([name, { lacewing, redmine }]) => [
    name,
    {
      ...columnsOf("Lacewing", lacewing),
      ...columnsOf("Redmine", redmine),
      ...(redmine && { times: rounded(lacewing.rate / redmine.rate), target: targets[name] }),
    },
  ]);
  if (rows.length > 0) console.table(Object.fromEntries(rows));
  for (const [name, figure] of Object.entries(figures)) console.log(`${name}: ${figure}`);
}

function writeRates(path) {
  const rates = Object.entries(results).map(([name, { lacewing, redmine }]) => [
    name,
    { lacewing: lacewing.rate, redmine: redmine?.rate ?? null },
  ]);
  writeFileSync(path, `${JSON.stringify(Object.fromEntries(rates), null, 2)}\n`);
}

console.log(`${cpus().length} cores, ${cpus()[0]?.model}, Node ${process.version}`);
const folder = keep ? fromShell(keep) : mkdtempSync(join(tmpdir(), "lacewing-bench-"));
const sink = await startMailSink();
try {
  if (redmine && names.length > 0) checkRedmineIsInstalled();
  mkdirSync(folder, { recursive: true });
  await run(folder, sink).finally(print);
  if (json) writeRates(fromShell(json));
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
} finally {
  await sink.stop();
  if (!keep) rmSync(folder, { recursive: true, force: true });
}
