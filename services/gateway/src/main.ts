import { setMaxListeners } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { events, ops } from "@lacewing/contracts";
import { watchExtensions } from "@lacewing/extensions";
import {
  type ConnectedSettings,
  cached,
  cachedCatalog,
  cachedDirectory,
  connectBus,
  createLogger,
  listen,
  type RunningService,
  reportStatus,
} from "@lacewing/service";
import { createTemplates } from "@lacewing/templating";
import { createApp } from "./app.ts";
import { createAssets } from "./assets/assets.ts";
import { createAddresses } from "./visits/addresses.ts";
import { createIdentify } from "./visits/identities.ts";

export async function start(settings: ConnectedSettings): Promise<RunningService> {
  const log = createLogger("gateway", settings);
  const bus = await connectBus("gateway", settings.natsUrl, log);
  try {
    const templates = createTemplates(settings, (message) => log.warn(message));
    const stopping = new AbortController();
    setMaxListeners(0, stopping.signal);
    const app = createApp({
      stopping: stopping.signal,
      settings,
      log,
      bus,
      templates,
      extensions: watchExtensions({ settings, bus, log }),
      preferenceDefaults: cached(bus, [events.preferenceDefaultsChanged], () =>
        bus.client.call(ops.getPreferenceDefaults, {}),
      ),
      addresses: createAddresses(settings.baseUrl),
      assets: createAssets(settings.home, templates),
      identify: createIdentify(bus),
      catalog: cachedCatalog(bus),
      directory: cachedDirectory(bus),
    });
    const variables = { host: "LACEWING_HOST", port: "LACEWING_PORT" };
    const server = await listen(app, { host: settings.host, port: settings.port, variables });
    const stopReporting = reportStatus("gateway", bus, []);
    return {
      url: server.url,
      async stop() {
        stopping.abort();
        await sleep((settings.drainSeconds ?? 0) * 1_000);
        await server.close();
        stopReporting();
        await bus.close();
      },
    };
  } catch (error) {
    await bus.close();
    throw error;
  }
}
