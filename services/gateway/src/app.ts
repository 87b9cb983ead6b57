import { healthRoutes, StartError } from "@lacewing/service";
import compression from "compression";
import express, { type Express } from "express";
import helmet from "helmet";
import type { Gateway } from "./gateway.ts";
import { siteInterfaces } from "./interfaces.ts";
import { admission } from "./visits/admission.ts";

/** No inline script or style, and nothing from another host. */
const directives = {
  defaultSrc: ["'self'"],
  scriptSrc: ["'self'"],
  styleSrc: ["'self'"],
  objectSrc: ["'none'"],
  baseUri: ["'none'"],
  formAction: ["'self'"],
  frameAncestors: ["'none'"],
};

export function createApp(gateway: Gateway): Express {
  const { settings, addresses, assets, bus } = gateway;
  const app = express().set("etag", false);
  try {
    app.set("trust proxy", settings.trustedProxies);
  } catch (error) {
    throw new StartError(`LACEWING_TRUSTED_PROXIES must list addresses or ranges (${(error as Error).message}).`);
  }

  app.use((request, _response, next) => {
    request.url = addresses.withoutBase(request.url);
    next();
  });
  app.use(
    helmet({
      contentSecurityPolicy: { useDefaults: false, directives },
      referrerPolicy: { policy: "same-origin" },
      strictTransportSecurity: addresses.secure && { includeSubDomains: false },
      xFrameOptions: { action: "deny" },
    }),
  );
  app.use(healthRoutes(() => bus.isConnected() && !gateway.stopping.aborted));
  app.use(admission(gateway));
  app.use(compression({ level: 1 }));
  app.use("/assets", assets.router);
  app.use((_request, response, next) => {
    response.set("Cache-Control", "private, no-cache");
    next();
  });
  for (const { mounts, router } of siteInterfaces) {
    const routes = router(gateway);
    for (const mount of mounts) app.use(mount, routes);
  }
  return app;
}
