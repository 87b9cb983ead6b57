import { once } from "node:events";
import { createServer } from "node:http";
import { json } from "node:stream/consumers";
import { serviceNames } from "@lacewing/contracts";
import { expect, onTestFinished, test } from "vitest";
import { startTracker } from "../tracker/tracker.ts";

test("one trace follows a request through NATS, MongoDB and the outbox to its mail, in five processes", {
  timeout: 180_000,
}, async () => {
  const spans = [];
  const collector = createServer(async (request, response) => {
    for (const { resource, scopeSpans } of (await json(request)).resourceSpans ?? []) {
      const service = resource.attributes.find(({ key }) => key === "service.name").value.stringValue;
      spans.push(
        ...scopeSpans.flatMap(({ scope, spans: own }) => own.map((span) => ({ ...span, service, scope: scope.name }))),
      );
    }
    response.end("{}");
  }).listen(0, "127.0.0.1");
  await once(collector, "listening");
  const env = {
    OTEL_EXPORTER_OTLP_ENDPOINT: `http://127.0.0.1:${collector.address().port}`,
    OTEL_EXPORTER_OTLP_PROTOCOL: "http/json",
    OTEL_BSP_SCHEDULE_DELAY: "200",
  };
  const { site, developer, file } = await startTracker({ services: serviceNames, processes: true, env });
  onTestFinished(() => site.stop().then(() => collector.close()));

  await developer.page("/invitation?code=a-secret-code");
  await file(developer, { cc: ["pat"], summary: "A secret summary" });
  function trace() {
    const { traceId } = spans.find(({ name }) => name === "bugs.createBug") ?? {};
    const own = spans.filter((span) => span.traceId === traceId);
    return own.map(({ service, scope, name }) => `${service} ${scope === "lacewing" ? name : scope.split("-").at(-1)}`);
  }
  await expect
    .poll(trace)
    .toEqual(
      expect.arrayContaining([
        ...["lacewing-gateway http", "lacewing-gateway express", "lacewing-gateway call bugs.createBug"],
        ...["lacewing-bugs bugs.createBug", "lacewing-bugs mongodb", "lacewing-notifications notifications.send"],
      ]),
    );
  expect(JSON.stringify(spans)).not.toMatch(/secret/);
});
