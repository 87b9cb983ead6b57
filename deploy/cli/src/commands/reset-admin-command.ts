import { ops } from "@lacewing/contracts";
import type { Command } from "commander";
import { asOperator } from "../installation/as-operator.ts";

async function resetAdministrator(user: string | undefined): Promise<void> {
  const { url, login, minutes } = await asOperator(({ client }) => client.call(ops.issueRecoveryLink, { user }));
  console.log(`Open this link to enable ${login} and choose a new password. It works once, for ${minutes} minutes:`);
  console.log(`  ${url}`);
}

export function addResetAdminCommand(program: Command): void {
  program
    .command("reset-admin")
    .description("print a link that lets a locked-out administrator in again")
    .argument("[login]", "which administrator (default: the first)")
    .action(resetAdministrator);
}
