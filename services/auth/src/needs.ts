import type { Catalog, PreferenceDefaults } from "@lacewing/contracts";
import type { Cached, KeyedQueue, RunningConsumer, Runtime } from "@lacewing/service";
import type { Templates } from "@lacewing/templating";
import type { Chain } from "./chain/load-chain.ts";
import type { Loggers } from "./logging/loggers.ts";
import type { SigningKey } from "./tokens/signing-key.ts";

export interface Needs extends Runtime {
  signingKey: SigningKey;
  /** For the keys of the products that roles are given in. */
  catalog: Cached<Catalog>;
  chain: Chain;
  /** For the languages that people can choose. */
  templates: Templates;
  preferenceDefaults: Cached<PreferenceDefaults>;
  loggers: Loggers;
  queue: KeyedQueue;
  auditConsumers: RunningConsumer[];
}
