import type { Catalog } from "@lacewing/contracts";
import type { Cached, KeyedQueue, RunningConsumer, Runtime } from "@lacewing/service";
import type { SigningKey } from "./tokens/signing-key.ts";

export interface Needs extends Runtime {
  signingKey: SigningKey;
  /** For the keys of the products that roles are given in. */
  catalog: Cached<Catalog>;
  queue: KeyedQueue;
  auditConsumers: RunningConsumer[];
}
