import type { ImportOptions } from "@lacewing/contracts";
import type { Command } from "commander";

export function addImportCommand(program: Command): void {
  program
    .command("import")
    .description("import Bugzilla XML into the running installation, without sending mail")
    .argument("<path...>", "files, or folders with their subfolders")
    .option("--source <name>", "a name for the tracker, when exports of several do not say which they are from")
    .option("--encoding <name>", "the encoding of files that declare none, such as windows-1251")
    .option("--time-zone <name>", "the zone of times that have no offset, such as Europe/Berlin")
    .action(async (paths: string[], options: ImportOptions) => {
      const [only = "", ...more] = paths;
      const { isOzibugSettings, printSettings } = await import("../ozibug/print-settings.ts");
      if (more.length === 0 && isOzibugSettings(only)) return printSettings(only);
      await (await import("./run-import.ts")).runImport(paths, options);
    });
}
