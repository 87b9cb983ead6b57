import { cpus } from "node:os";
import { resolve } from "node:path";
import { Command, InvalidArgumentError } from "commander";
import { withSite } from "./bench-site.ts";
import { scoreDuplicates } from "./duplicates.ts";
import { seedSite, timeSearches } from "./search-times.ts";

function readCount(text) {
  if (!/^\d+$/.test(text) || (Number(text) > 0 && Number(text) < 1_000))
    throw new InvalidArgumentError("Give 0, or 1000 or more.");
  return Number(text);
}

const command = new Command("npm run bench --")
  .argument("[corpus...]", "Bugzilla XML, on whose duplicates the suggestions are scored")
  .option("--bugs <count>", "how many bugs to seed for the timings; 0 leaves them out", readCount, 100_000)
  .parse();
const { bugs } = command.opts();

console.log(`${cpus().length} cores, ${cpus()[0]?.model}, Node ${process.version}`);
if (command.args.length > 0) {
  const paths = command.args.map((path) => resolve(path));
  await withSite(async (site) => {
    await site.run("import", ...paths);
    console.table(await scoreDuplicates(site));
  });
} else {
  console.log("Give the path of a Bugzilla export to also score the suggestions of duplicates.");
}
if (bugs > 0) await withSite(async (site) => console.table(await timeSearches(await seedSite(site, bugs))));
