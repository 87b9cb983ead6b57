import { loadSettings, type ServiceName, serviceNames, startTelemetry } from "@lacewing/service/boot";
import { Argument, type Command } from "commander";
import { findInstallation } from "../installation/find-installation.ts";
import { loadService } from "./load-service.ts";
import { type Lifetime, runUntilStopped } from "./run-until-stopped.ts";
import { setupNotice } from "./setup-notice.ts";

async function serve(name: ServiceName, lifetime: Lifetime): Promise<void> {
  const given = loadSettings(process.env);
  const { natsUrl } = given;
  // The gateway has no database, so it is given no credentials for one.
  const settings =
    name === "gateway" && natsUrl ? { ...given, natsUrl, mongodbUrl: "" } : await findInstallation(given);
  lifetime.onStop((await startTelemetry(name)).stop);
  lifetime.onStop(await (await import("@lacewing/service")).serveMetrics(settings));
  const service = await (await loadService[name]()).start(settings);
  lifetime.onStop(() => service.stop());
  const notice = name === "auth" ? await setupNotice(settings) : [];
  console.log([`The ${name} service is ready at ${service.url}`, ...notice].join("\n"));
}

export function addServeCommand(program: Command): void {
  program
    .command("serve")
    .description("run one service alone")
    .addArgument(new Argument("<service>", "which service").choices(serviceNames))
    .action((name: ServiceName) => runUntilStopped((lifetime) => serve(name, lifetime)));
}
