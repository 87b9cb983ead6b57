import { allOperations } from "@lacewing/contracts";
import type { Router } from "express";
import { apiRouter } from "./api/api-router.ts";
import { restRouter } from "./bugzilla/rest-router.ts";
import { restRoutes } from "./bugzilla/rest-routes.ts";
import type { Gateway } from "./gateway.ts";
import { allPages } from "./pages/all-pages.ts";
import { pageRouter } from "./pages/page-router.ts";

/** One way of talking to the site. */
export interface SiteInterface {
  /** The paths under which it answers. The first is the usual one. */
  mounts: string[];
  router(gateway: Gateway): Router;
  /** All that it answers with the site's data. The test for leaks walks these. */
  routes: { method: string; path: string }[];
}

/** Everything that the gateway serves, but for its assets and health. Pages come last, since they answer any path. */
export const siteInterfaces: SiteInterface[] = [
  { mounts: ["/api/v1"], router: apiRouter, routes: allOperations.flatMap(({ http }) => http ?? []) },
  { mounts: ["/rest", "/rest.cgi"], router: restRouter, routes: restRoutes },
  { mounts: ["/"], router: (gateway) => pageRouter(gateway, allPages), routes: allPages },
];
