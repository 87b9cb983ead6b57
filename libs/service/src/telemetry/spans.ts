import { isProblem } from "@lacewing/contracts";
import { context, propagation, ROOT_CONTEXT, SpanKind, SpanStatusCode, trace } from "@opentelemetry/api";

const tracer = trace.getTracer("lacewing");
const kinds = { client: SpanKind.CLIENT, server: SpanKind.SERVER, consumer: SpanKind.CONSUMER };

/** The W3C `traceparent` of the work in progress, to carry in a message. */
export function currentTrace(): string | undefined {
  const carrier: { traceparent?: string } = {};
  propagation.inject(context.active(), carrier);
  return carrier.traceparent;
}

/** Runs `work` in a span under `traceparent`, or else under the work in progress. */
export function inSpan<Result>(
  name: string,
  options: { kind: keyof typeof kinds; traceparent?: string },
  work: () => Promise<Result>,
): Promise<Result> {
  const { traceparent } = options;
  const parent = traceparent ? propagation.extract(ROOT_CONTEXT, { traceparent }) : context.active();
  return tracer.startActiveSpan(name, { kind: kinds[options.kind] }, parent, async (span) => {
    try {
      return await work();
    } catch (error) {
      if (!isProblem(error) || error.status >= 500) span.setStatus({ code: SpanStatusCode.ERROR });
      throw error;
    } finally {
      span.end();
    }
  });
}
