import { loadSettings } from "@lacewing/service/boot";
import type { Command } from "commander";

/** These need no running site. Their code is loaded late, so that telemetry still starts first under the others. */
export function addCustomisingCommands(program: Command): void {
  program
    .command("customize")
    .description("copy a shipped template into custom/, and remember what it was copied from")
    .argument("<path>", "such as global/banner")
    .option("--language <tag>", "the language whose custom/ it goes into", "en")
    .option("--merged", "only record that your copy now has the shipped template's changes")
    .action(async (path: string, options: { language: string; merged?: boolean }) => {
      console.log((await import("./origins.ts")).customize(loadSettings().home, path, options));
    });

  program
    .command("check")
    .description("try every override, hook, skin, language and extension on sample data")
    .option("--merge", "bring in what has changed in the shipped templates since they were copied")
    .action(async ({ merge = false }) => (await import("./check.ts")).check(loadSettings(), merge));

  program
    .command("hooks")
    .description("list every hook")
    .action(async () => console.log((await import("./list-hooks.ts")).listHooks()));
}
