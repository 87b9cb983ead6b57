import { createRequire } from "node:module";

const exporterVariables = ["OTEL_EXPORTER_OTLP_ENDPOINT", "OTEL_EXPORTER_OTLP_TRACES_ENDPOINT", "OTEL_TRACES_EXPORTER"];

/** Starts OpenTelemetry when its own variables name somewhere to send to. Await it before importing a service. */
export async function startTelemetry(name: string): Promise<{ stop(): Promise<void> }> {
  if (!exporterVariables.some((variable) => process.env[variable])) return { stop: async () => {} };

  const [{ NodeSDK }, { HttpInstrumentation }, { ExpressInstrumentation }, { MongoDBInstrumentation }] =
    await Promise.all([
      import("@opentelemetry/sdk-node"),
      import("@opentelemetry/instrumentation-http"),
      import("@opentelemetry/instrumentation-express"),
      import("@opentelemetry/instrumentation-mongodb"),
    ]);
  const sdk = new NodeSDK({
    serviceName: process.env.OTEL_SERVICE_NAME ?? (name === "lacewing" ? name : `lacewing-${name}`),
    instrumentations: [
      new HttpInstrumentation({
        ignoreIncomingRequestHook: (request) => /\/(healthz|readyz)$/.test(request.url ?? ""),
        // A query holds what people search for, and the codes of set-up and invitation links.
        startIncomingSpanHook: (request) => ({ "url.query": "", "http.target": request.url?.split("?")[0] }),
      }),
      new ExpressInstrumentation(),
      new MongoDBInstrumentation(),
    ],
  });
  sdk.start();

  // The instrumentations hook `require`, which `import` passes by. Loading these first leaves them patched for both.
  const require = createRequire(import.meta.url);
  for (const library of ["http", "express", "mongoose"]) require(library);
  return { stop: () => sdk.shutdown().catch(() => {}) };
}
