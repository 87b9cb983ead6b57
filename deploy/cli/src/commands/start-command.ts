import { loadSettings, serviceNames, startTelemetry } from "@lacewing/service/boot";
import type { Command } from "commander";
import { claimHome } from "../installation/claim-home.ts";
import { urlAs } from "../servers/service-users.ts";
import { checkAddress } from "./check-address.ts";
import { loadService } from "./load-service.ts";
import { provideKeycloak, provideServers } from "./provide-servers.ts";
import { runServices } from "./run-services.ts";
import { type Lifetime, runUntilStopped } from "./run-until-stopped.ts";
import { setupNotice } from "./setup-notice.ts";

async function startEverything(lifetime: Lifetime, sso: boolean): Promise<void> {
  const given = loadSettings(process.env);
  const home = await claimHome(given.home);
  lifetime.onStop(home.release);
  await checkAddress(given);
  lifetime.onStop((await startTelemetry("lacewing")).stop);

  const providing = provideServers(given, lifetime);
  const providingKeycloak = sso ? provideKeycloak(given, lifetime) : undefined;
  // The services' code loads while the servers start.
  await Promise.allSettled([providing, providingKeycloak, ...serviceNames.map((name) => loadService[name]())]);
  const keycloak = await providingKeycloak;
  const settings = { ...(await providing), signInChain: keycloak?.signInChain ?? given.signInChain, servicePort: 0 };

  lifetime.onStop(await (await import("@lacewing/service")).serveMetrics(settings));
  // On the embedded bus each service has a user of its own, as it would in a cluster.
  await runServices(settings, (name) => given.natsUrl ?? urlAs(settings.natsUrl, name), lifetime);

  const notice = [...(keycloak?.notice ?? []), ...(await setupNotice(settings))];
  lifetime.signal.throwIfAborted();
  const { baseUrl, mongodbUrl, natsUrl } = settings;
  home.announce({ baseUrl, mongodbUrl, natsUrl });
  console.log(["", `Lacewing is ready at ${baseUrl}`, ...notice, "", "Ctrl-C stops it."].join("\n"));
}

export function addStartCommand(program: Command): void {
  program
    .command("start")
    .description("run the whole site, with its own MongoDB and NATS unless the settings name others")
    .option("--sso", "also run a Keycloak, and offer it on the sign-in page")
    .action(({ sso = false }) => runUntilStopped((lifetime) => startEverything(lifetime, sso)));
}
