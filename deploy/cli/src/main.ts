import { product } from "@lacewing/service/boot";
import { Command } from "commander";
import { addBackupCommands } from "./backup/backup-commands.ts";
import { addMailInCommand } from "./commands/mail-in-command.ts";
import { addNatsCommands } from "./commands/nats-commands.ts";
import { addResetAdminCommand } from "./commands/reset-admin-command.ts";
import { addServeCommand } from "./commands/serve-command.ts";
import { addStartCommand } from "./commands/start-command.ts";
import { addCustomisingCommands } from "./customising/customising-commands.ts";
import { exit, reportFailure } from "./exit.ts";
import { addImportCommand } from "./import/import-command.ts";
import { addReleaseNotesCommand } from "./release-notes/release-notes-command.ts";

const program = new Command("lacewing").description("A self-hosted bug tracker").version(product.version);
addStartCommand(program);
addServeCommand(program);
addImportCommand(program);
addReleaseNotesCommand(program);
addMailInCommand(program);
addResetAdminCommand(program);
addCustomisingCommands(program);
addNatsCommands(program);
addBackupCommands(program);

await program.parseAsync().catch(reportFailure);
await exit();
