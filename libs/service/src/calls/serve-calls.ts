import { invalid, isProblem, unavailable } from "@lacewing/contracts";
import type { Msg } from "@nats-io/transport-node";
import type { Bus } from "../bus/connect-bus.ts";
import type { Logger } from "../telemetry/logger.ts";
import type { Endpoint } from "./dispatch.ts";
import { problemReply, type ReplyEnvelope, type RequestEnvelope } from "./envelopes.ts";
import { endOfTurn, readRequest, respond } from "./large-messages.ts";

/** Answers calls over NATS, sharing them with the service's other instances. Stopping finishes those begun. */
export async function serveCalls(
  bus: Bus,
  endpoints: Endpoint[],
  log: Logger,
  most: number,
): Promise<{ stop(): Promise<void> }> {
  const begun = new Set<Promise<void>>();

  async function answer({ op, run }: Endpoint, message: Msg): Promise<void> {
    let reply: ReplyEnvelope;
    try {
      // Internal calls finish work that has been taken on already.
      if (begun.size >= most && op.access !== "internal") throw unavailable("overloaded");
      reply = { output: await run(readRequest<RequestEnvelope>(message)) };
    } catch (error) {
      reply = problemReply(isProblem(error) ? error : invalid("badJson"));
    }
    await endOfTurn();
    respond(bus.nats, op.service, message, Buffer.from(JSON.stringify(reply)));
  }

  const subscriptions = endpoints.map((endpoint) =>
    bus.nats.subscribe(endpoint.op.subject, {
      queue: endpoint.op.service,
      callback(error, message) {
        const work = (error ? Promise.reject(error) : answer(endpoint, message))
          .catch((err: unknown) => log.error({ err, operation: endpoint.op.name }, "Could not answer a call"))
          .finally(() => begun.delete(work));
        begun.add(work);
      },
    }),
  );
  await bus.nats.flush();

  return {
    async stop() {
      if (bus.isConnected()) await Promise.allSettled(subscriptions.map((subscription) => subscription.drain()));
      await Promise.all(begun);
    },
  };
}
