import { setTimeout as sleep } from "node:timers/promises";
import { isProblem, ops } from "@lacewing/contracts";
import { StartError } from "@lacewing/service/boot";
import { type Command, InvalidArgumentError } from "commander";
import { asOperator } from "../installation/as-operator.ts";
import { writeOutput } from "../write-output.ts";

interface Options {
  template?: string;
  milestone?: string;
  query?: string;
  fixed?: boolean;
  sort?: string;
  as?: string;
  private?: boolean;
  output?: string;
  wait: number;
}

function seconds(text: string): number {
  if (!/^\d+$/.test(text)) throw new InvalidArgumentError("It must be a whole number of seconds.");
  return Number(text);
}

async function patiently<Result>(deadline: number, attempt: () => Promise<Result>): Promise<Result> {
  for (; ; await sleep(500)) {
    try {
      return await attempt();
    } catch (error) {
      if (!isProblem(error, 503) || Date.now() >= deadline) throw error;
    }
  }
}

async function writeReleaseNotes(
  product: string,
  { query: q, as: login, private: withPrivate, output, wait, ...rest }: Options,
): Promise<void> {
  const deadline = Date.now() + wait * 1_000;
  await asOperator(async ({ client, token: operator, words }) => {
    const person = login && (await client.call(ops.getUser, { user: login }, operator));
    if (person && person.state !== "active") throw new StartError(`${login} cannot sign in, so sees no bugs.`);
    const { body, incomplete } = await patiently(deadline, async () => {
      const token = person ? (await client.call(ops.actFor, { person: person.id })).token : operator;
      const restricted = Boolean(person || withPrivate);
      return client.download(ops.getReleaseNotes, { product, q, restricted, ...rest }, token);
    });
    await writeOutput(body, output);
    if (incomplete) console.error(words.t("report.incomplete"));
  });
}

export function addReleaseNotesCommand(program: Command): void {
  program
    .command("release-notes")
    .description("write a product's release notes")
    .argument("<product>", "its key or name")
    .option("-t, --template <file>", "a file in relnotes/ (default: default.txt)")
    .option("-m, --milestone <name>", "only the bugs of this milestone")
    .option("-q, --query <query>", "which bugs (default: the fixed ones)")
    .option("-f, --fixed", "only the fixed ones among the query's bugs")
    .option("-s, --sort <keys>", "up to three fields (default: the query's sort:, else priority,id)")
    .option("--as <login>", "what this person may see (default: all bugs that are not private or restricted)")
    .option("--private", "private and restricted bugs too")
    .option("-o, --output <file>", "where to write (default: standard output)")
    .option("--wait <seconds>", "how long to go on trying while the reports service is behind", seconds, 60)
    .action(writeReleaseNotes);
}
