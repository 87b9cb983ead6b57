import type { Catalog } from "@lacewing/contracts";
import type { Cached, KeyedQueue, RunningConsumer, Runtime } from "@lacewing/service";
import type { Chain } from "./chain/load-chain.ts";
import type { Loggers } from "./logging/loggers.ts";
import type { SigningKey } from "./tokens/signing-key.ts";

export interface Needs extends Runtime {
  signingKey: SigningKey;
  /** For the keys of the products that roles are given in. */
  catalog: Cached<Catalog>;
  chain: Chain;
  loggers: Loggers;
  queue: KeyedQueue;
  auditConsumers: RunningConsumer[];
}
