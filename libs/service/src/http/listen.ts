import { once } from "node:events";
import { createServer, IncomingMessage, type ServerOptions, ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { networkInterfaces } from "node:os";
import express, { type Express, type Router } from "express";
import { StartError } from "../start-error.ts";

const GRACE_MS = 10_000;

export function healthRoutes(isReady: () => boolean | Promise<boolean>): Router {
  return express
    .Router()
    .get("/healthz", (_request, response) => {
      response.json({ status: "ok" });
    })
    .get("/readyz", async (_request, response) => {
      const ready = await isReady();
      response.status(ready ? 200 : 503).json({ status: ready ? "ok" : "unavailable" });
    });
}

/** The host at which others reach a server that listens on `host`. */
function reachableHost(host: string): string {
  if (host !== "0.0.0.0" && host !== "::") return host.includes(":") ? `[${host}]` : host;
  const own = Object.values(networkInterfaces()).flat();
  return own.find((each) => each?.family === "IPv4" && !each.internal)?.address ?? "127.0.0.1";
}

/**
 * Express gives each request and response its own prototypes, and V8 is slow with an object whose prototype has changed.
 * Those that are made from these classes have them from the start.
 */
function classesFor(app: Express): ServerOptions {
  class Request extends IncomingMessage {}
  class Response<Incoming extends IncomingMessage> extends ServerResponse<Incoming> {}
  app.request = Object.setPrototypeOf(Request.prototype, app.request);
  app.response = Object.setPrototypeOf(Response.prototype, app.response);
  return { IncomingMessage: Request, ServerResponse: Response };
}

/** `variables` name the settings to mention when the address cannot be had. */
export async function listen(
  app: Express,
  at: { host: string; port: number; variables: { host: string; port: string } },
): Promise<{ url: string; close(): Promise<void> }> {
  // A 4,000-character query must fit in an address, and a large upload may take an hour.
  const limits = { maxHeaderSize: 128 * 1_024, requestTimeout: 0, headersTimeout: 60_000 };
  const server = createServer({ ...limits, ...classesFor(app) }, app);
  server.keepAliveTimeout = 65_000;
  server.setTimeout(10 * 60_000);
  try {
    await once(server.listen(at.port, at.host), "listening");
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === "EADDRINUSE" || code === "EACCES") {
      const why = code === "EACCES" ? "is closed to this user" : "is taken";
      throw new StartError(`Port ${at.port} ${why}. Set ${at.variables.port} to another.`);
    }
    throw new StartError(`Cannot listen on ${at.host} (${code}). Set ${at.variables.host} to an address of this host.`);
  }

  return {
    url: `http://${reachableHost(at.host)}:${(server.address() as AddressInfo).port}`,
    async close() {
      const closeIdle = setInterval(() => server.closeIdleConnections(), 50);
      const closeAll = setTimeout(() => server.closeAllConnections(), GRACE_MS);
      await new Promise((resolve) => server.close(resolve));
      clearInterval(closeIdle);
      clearTimeout(closeAll);
    },
  };
}
