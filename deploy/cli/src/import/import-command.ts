import { ops } from "@lacewing/contracts";
import { type Command, Option } from "commander";
import { asOperator } from "../installation/as-operator.ts";
import { writeOutput } from "../write-output.ts";

const collect = (one: string, all: string[] = []): string[] => [...all, one];

export function addImportCommand(program: Command): void {
  program
    .command("import")
    .description("import another tracker's export into the running installation, without sending mail")
    .argument("<path...>", "files, folders and archives, or the address of a live Bugzilla")
    .option("--dry-run", "say what would be imported, and change nothing")
    .option("--source <name>", "a name for the tracker, when exports of several do not say which they are from")
    .option("--encoding <name>", "the encoding of files that declare none, such as windows-1251")
    .option("--time-zone <name>", "the zone of times that have no offset, such as Europe/Berlin")
    .addOption(new Option("--date-order <order>", "for dates such as 03/04/2026").choices(["dmy", "mdy"]))
    .option("--product <name>", "the product of rows that name none")
    .option("--column <header=field>", "what to read a column as; it can be repeated", collect)
    .addOption(
      new Option(
        "--unclear <answer>",
        "what rows are that may have been imported before (default: ask, or else new)",
      ).choices(["new", "same"]),
    )
    .option("--same <row>", "the id or summary of such a row that is the earlier bug; it can be repeated", collect)
    .addOption(new Option("--api-key <key>", "for a live Bugzilla").env("BUGZILLA_API_KEY"))
    .action(async (paths: string[], { column: columns, ...options }) => {
      const [only = "", ...more] = paths;
      const { isOzibugSettings, printSettings } = await import("../ozibug/print-settings.ts");
      if (more.length === 0 && isOzibugSettings(only)) return printSettings(only);
      await (await import("./run-import.ts")).runImport(paths, { ...options, columns });
    });

  program
    .command("export")
    .description("write everything but the site's secrets, in a form that an empty site imports")
    .argument("[file]", "where to write (default: standard output)")
    .action((file?: string) =>
      asOperator(async ({ client, token }) =>
        writeOutput((await client.download(ops.exportSite, {}, token)).body, file, 0o600),
      ),
    );
}
