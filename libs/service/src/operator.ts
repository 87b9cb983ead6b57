import { ops } from "@lacewing/contracts";
import { type Bus, connectBus } from "./bus/connect-bus.ts";
import type { Client } from "./calls/client.ts";
import type { ConnectedSettings } from "./settings/settings-schema.ts";
import { createLogger } from "./telemetry/logger.ts";

export interface Operator {
  client: Client;
  token: string;
  nats: Bus["nats"];
  close(): Promise<void>;
}

/** Connects a command to a running installation. Knowing its NATS credentials is what makes one its operator. */
export async function connectOperator(settings: ConnectedSettings): Promise<Operator> {
  const { client, nats, close } = await connectBus("operator", settings.natsUrl, createLogger("operator", settings));
  try {
    const { token } = await client.call(ops.actAsOperator, {});
    return { client, token, nats, close };
  } catch (error) {
    await close();
    throw error;
  }
}
