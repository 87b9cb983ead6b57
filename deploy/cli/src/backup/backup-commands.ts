import { loadSettings } from "@lacewing/service/boot";
import type { Command } from "commander";

export function addBackupCommands(program: Command): void {
  program
    .command("backup")
    .description("write one consistent copy of the site, secrets included, while it is in use")
    .argument("<file>", "where to write; only you will be able to read it")
    .action(async (file: string) => (await import("./back-up.ts")).backUp(loadSettings(), file));

  program
    .command("restore")
    .description("fill an empty site from a backup")
    .argument("<file>", "what `lacewing backup` wrote")
    .action(async (file: string) => (await import("./restore.ts")).restore(loadSettings(), file));
}
