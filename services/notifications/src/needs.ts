import type { Catalog, Directory } from "@lacewing/contracts";
import type { Cached, Runtime } from "@lacewing/service";
import type { Templates } from "@lacewing/templating";

/** What it takes to write a mail. */
export interface Sources extends Runtime {
  catalog: Cached<Catalog>;
  directory: Cached<Directory>;
  templates: Templates;
}

export interface Needs extends Sources {
  /** Has this instance look for due mail now. */
  wakeSender(): void;
}
