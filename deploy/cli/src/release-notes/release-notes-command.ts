import { createWriteStream } from "node:fs";
import { rename, rm } from "node:fs/promises";
import type { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { setTimeout as sleep } from "node:timers/promises";
import { isProblem, ops } from "@lacewing/contracts";
import { loadSettings, StartError } from "@lacewing/service/boot";
import { type Command, InvalidArgumentError } from "commander";
import { findInstallation } from "../installation/find-installation.ts";
import { reasonOf } from "../reason-of.ts";

interface Options {
  template?: string;
  milestone?: string;
  query?: string;
  sort?: string;
  as?: string;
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

/** A pipeline never finds half a file. */
async function save(body: Readable, file: string): Promise<void> {
  const unfinished = `${file}.${process.pid}.part`;
  try {
    await pipeline(body, createWriteStream(unfinished));
    await rename(unfinished, file);
  } catch (error) {
    await rm(unfinished, { force: true }).catch(() => {});
    throw new StartError(`Cannot write ${file}: ${reasonOf(error).replace(unfinished, () => file)}`);
  }
}

async function print(body: Readable): Promise<void> {
  await pipeline(body, process.stdout, { end: false }).catch((error: NodeJS.ErrnoException) => {
    if (error.code !== "EPIPE") throw new StartError(`The release notes broke off: ${reasonOf(error)}`);
  });
}

async function writeReleaseNotes(
  product: string,
  { query: q, as: login, output, wait, ...rest }: Options,
): Promise<void> {
  const settings = await findInstallation(loadSettings(process.env));
  // Loaded late, so that telemetry still starts first under the other commands.
  const [{ connectOperator }, { createTemplates }] = await Promise.all([
    import("@lacewing/service"),
    import("@lacewing/templating"),
  ]);
  const words = createTemplates(settings, console.error).wordsFor();
  const deadline = Date.now() + wait * 1_000;
  try {
    const { client, token: operator, close } = await patiently(deadline, () => connectOperator(settings));
    try {
      const person = login && (await client.call(ops.getUser, { user: login }, operator));
      if (person && person.state !== "active") throw new StartError(`${login} cannot sign in, so sees no bugs.`);
      const { body } = await patiently(deadline, async () => {
        const token = person ? (await client.call(ops.actFor, { person: person.id })).token : operator;
        return client.download(ops.getReleaseNotes, { product, q, ...rest }, token);
      });
      await (output ? save(body, output) : print(body));
    } finally {
      await close();
    }
  } catch (error) {
    throw isProblem(error) ? new StartError(words.describe(error)) : error;
  }
}

export function addReleaseNotesCommand(program: Command): void {
  program
    .command("release-notes")
    .description("write a product's release notes")
    .argument("<product>", "its key or name")
    .option("-t, --template <file>", "a file in relnotes/ (default: default.txt)")
    .option("-m, --milestone <name>", "only the bugs of this milestone")
    .option("-q, --query <query>", "which bugs (default: the fixed ones)")
    .option("-s, --sort <keys>", "up to three fields (default: priority,id)")
    .option("--as <login>", "only what this person may see (default: every bug, private ones too)")
    .option("-o, --output <file>", "where to write (default: standard output)")
    .option("--wait <seconds>", "how long to go on trying while the reports service is behind", seconds, 60)
    .action(writeReleaseNotes);
}
