import type { RunningService } from "@lacewing/service";
import type { ConnectedSettings, ServiceName } from "@lacewing/service/boot";

interface ServiceModule {
  start(settings: ConnectedSettings): Promise<RunningService>;
}

/** Loaded on demand: telemetry has to start first, and `serve` needs only one. */
export const loadService: Record<ServiceName, () => Promise<ServiceModule>> = {
  auth: () => import("@lacewing/auth"),
  bugs: () => import("@lacewing/bugs"),
  notifications: () => import("@lacewing/notifications"),
  reports: () => import("@lacewing/reports"),
  gateway: () => import("@lacewing/gateway"),
};
