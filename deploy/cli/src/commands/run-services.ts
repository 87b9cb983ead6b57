import { type ServiceName, serviceNames } from "@lacewing/contracts";
import type { ConnectedSettings, RunningService } from "@lacewing/service";
import { loadService } from "./load-service.ts";
import type { Lifetime } from "./run-until-stopped.ts";

/** `lacewing restore` asks here for the services of a `lacewing start` to be stopped, and to be started again. */
export const CONTROL = { pause: "lacewing.control.pause", resume: "lacewing.control.resume" };

/** Runs all five in this process. */
export async function runServices(
  settings: ConnectedSettings,
  natsUrlOf: (name: ServiceName) => string,
  lifetime: Lifetime,
): Promise<void> {
  const { connectBus, createKeyedQueue, createLogger } = await import("@lacewing/service");
  const running: RunningService[] = [];
  const inTurn = createKeyedQueue();

  async function resume(): Promise<void> {
    for (const name of serviceNames.slice(running.length)) {
      lifetime.signal.throwIfAborted();
      console.log(`Starting ${name}…`);
      running.push(await (await loadService[name]()).start({ ...settings, natsUrl: natsUrlOf(name) }));
    }
  }

  async function pause(): Promise<void> {
    for (const service of running.splice(0).reverse()) await service.stop();
  }

  lifetime.onStop(() => inTurn("", pause));
  await resume();
  const bus = await connectBus("operator", settings.natsUrl, createLogger("operator", settings));
  lifetime.onStop(bus.close);
  for (const [subject, step] of [
    [CONTROL.pause, pause],
    [CONTROL.resume, resume],
  ] as const) {
    bus.nats.subscribe(subject, {
      callback: (_error, message) => void inTurn("", step).then(() => message.respond(), lifetime.fail),
    });
  }
}
