import { isProblem, ops } from "@lacewing/contracts";
import type { Command } from "commander";
import { reportFailure } from "../exit.ts";
import { asOperator } from "../installation/as-operator.ts";

/** From sysexits.h. A mail server tries again after the first, and returns the message after the second. */
const [TRY_AGAIN, REFUSED] = [75, 77];

async function takeMail(): Promise<void> {
  try {
    await asOperator(async ({ client, token, words }) => {
      const { outcome, bug, problem } = await client
        .upload(ops.receiveMail, {}, process.stdin, token)
        .catch((error: unknown) => {
          if (!isProblem(error, 413)) throw error;
          return { outcome: "refused", bug: null, problem: error.data };
        });
      const line = `${words.t(`incoming.outcome.${outcome}`)}: ${problem ? words.describe(problem) : bug}`;
      if (outcome !== "refused") return console.log(line);
      console.error(line);
      process.exitCode = REFUSED;
    });
  } catch (error) {
    reportFailure(error);
    process.exitCode = TRY_AGAIN;
  }
}

export function addMailInCommand(program: Command): void {
  program
    .command("mail-in")
    .description("take one mail from standard input, as a new bug or a comment")
    .action(takeMail);
}
