import { type ConnectedSettings, type RunningService, runService } from "@lacewing/service";

export function start(settings: ConnectedSettings): Promise<RunningService> {
  return runService(settings, { name: "reports", migrations: [], setUp: (runtime) => runtime, handlers: [] });
}
