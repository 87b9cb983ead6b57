import { loadSettings } from "@lacewing/service/boot";
import type { Command } from "commander";
import { findInstallation } from "../installation/find-installation.ts";
import { natsAuthorization } from "../servers/nats/permissions.ts";
import { urlAs } from "../servers/service-users.ts";

export function addNatsCommands(program: Command): void {
  program
    .command("nats-reader")
    .description("print the embedded NATS server's address, with credentials that can only read the events of bugs")
    .action(async () => console.log(urlAs((await findInstallation(loadSettings())).natsUrl, "reader")));

  program
    .command("nats-users")
    .description("print the users and permissions for a NATS server of your own")
    .action(() => void process.stdout.write(natsAuthorization((user) => `$NATS_PASSWORD_${user.toUpperCase()}`)));
}
