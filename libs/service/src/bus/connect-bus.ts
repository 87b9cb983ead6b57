import type { CloudEvent, EventType } from "@lacewing/contracts";
import { connect, type NatsConnection } from "@nats-io/transport-node";
import { type Client, createClient } from "../calls/client.ts";
import { StartError } from "../start-error.ts";
import type { Logger } from "../telemetry/logger.ts";

export interface Bus {
  nats: NatsConnection;
  client: Client;
  /**
   * Hears of events as they happen, for dropping what is cached. Every instance hears each, maybe twice, and before
   * the call that caused it is answered. What happens while the connection is down is missed: see `onReconnect`.
   */
  watch(types: EventType[], listener: (event: CloudEvent) => void): void;
  onReconnect(listener: () => void): void;
  isConnected(): boolean;
  close(): Promise<void>;
}

/** A service announces a change here right after committing it, ahead of the outbox relay. */
export function noticeSubject(type: Pick<EventType, "subject">): string {
  return type.subject.replace("lacewing.events.", "lacewing.notices.");
}

/** `natsUrl` may list several servers, as `nats://user:password@a:4222,b:4222`. A user alone is a token. */
async function open(name: string, natsUrl: string): Promise<NatsConnection> {
  const [, scheme, credentials, hosts = ""] = /^(\w+):\/\/(?:([^,]*)@)?(.*?)\/?$/.exec(natsUrl) ?? [];
  try {
    const [user, ...pass] = credentials?.split(":").map(decodeURIComponent) ?? [];
    return await connect({
      name: `lacewing-${name}`,
      servers: hosts.split(",").map((host) => host.replace(/^.*(\/\/|@)/, "").replace(/^.*@/, "")),
      ...(pass.length > 0 ? { user, pass: pass.join(":") } : { token: user }),
      ...(scheme === "tls" ? { tls: {} } : {}),
      inboxPrefix: `_INBOX_${name}`,
      maxReconnectAttempts: -1,
      reconnectTimeWait: 250,
      noAsyncTraces: true,
      timeout: 5_000,
    });
  } catch (error) {
    const reason = error instanceof Error ? error.message : String(error);
    const shown = hosts.replace(/[^,]*@/g, "");
    throw new StartError(`Cannot connect to NATS at ${shown} (${reason}). Check LACEWING_NATS_URL and that it runs.`);
  }
}

export async function connectBus(name: string, natsUrl: string, log: Logger): Promise<Bus> {
  const nats = await open(name, natsUrl);
  const reconnectListeners: (() => void)[] = [];
  let connected = true;

  void (async () => {
    for await (const status of nats.status()) {
      if (status.type === "disconnect") {
        connected = false;
        log.warn("Lost the connection to NATS");
      } else if (status.type === "error") {
        log.error({ err: status.error }, "NATS refused something");
      } else if (status.type === "reconnect") {
        connected = true;
        log.info("Connected to NATS again");
        for (const listener of reconnectListeners) listener();
      }
    }
  })();

  const isConnected = (): boolean => connected && !nats.isClosed();
  return {
    nats,
    client: createClient(nats, isConnected),
    isConnected,
    onReconnect: (listener) => void reconnectListeners.push(listener),
    watch(types, listener) {
      for (const subject of types.flatMap((type) => [type.subject, noticeSubject(type)])) {
        nats.subscribe(subject, {
          callback(error, message) {
            try {
              if (error) throw error;
              listener(message.json<CloudEvent>());
            } catch (err) {
              log.error({ err, subject }, "Could not act on an event");
            }
          },
        });
      }
    },
    async close() {
      if (isConnected()) await nats.flush().catch(() => {});
      await nats.close();
    },
  };
}
