import type { Catalog, Directory } from "@lacewing/contracts";
import type { Cached, Runtime } from "@lacewing/service";
import type { StoredTemplates, Templates } from "@lacewing/templating";
import type { Copy } from "./copy/keep-copy.ts";

export interface Needs extends Runtime {
  catalog: Cached<Catalog>;
  directory: Cached<Directory>;
  templates: Templates;
  stored: StoredTemplates;
  copy: Copy;
}
