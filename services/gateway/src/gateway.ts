import type { Catalog, Directory, PreferenceDefaults } from "@lacewing/contracts";
import type { Extensions } from "@lacewing/extensions";
import type { Bus, Cached, Logger, Settings } from "@lacewing/service";
import type { Templates } from "@lacewing/templating";
import type { Assets } from "./assets/assets.ts";
import type { Addresses } from "./visits/addresses.ts";
import type { Identify } from "./visits/identities.ts";

/** What every request is served with. */
export interface Gateway {
  settings: Settings;
  log: Logger;
  bus: Bus;
  /** Aborts when the gateway begins to stop. */
  stopping: AbortSignal;
  templates: Templates;
  extensions: Extensions;
  addresses: Addresses;
  assets: Assets;
  identify: Identify;
  preferenceDefaults: Cached<PreferenceDefaults>;
  /** Both hold what no single person may see all of. Pick from them what an answer has already named. */
  catalog: Cached<Catalog>;
  directory: Cached<Directory>;
}
