import type { Catalog, Directory, Identity, MailPreferences } from "@lacewing/contracts";
import type { Extensions } from "@lacewing/extensions";
import type { Cached, Runtime } from "@lacewing/service";
import type { StoredTemplates, Templates } from "@lacewing/templating";
import type { Picked } from "./writing/find-templates.ts";

/** What it takes to write a mail. */
export interface Sources extends Runtime {
  catalog: Cached<Catalog>;
  directory: Cached<Directory>;
  templates: Templates;
  stored: StoredTemplates;
  extensions: Extensions;
  preferencesOf: Cached<(person: string) => MailPreferences>;
  identityOf(person: string): Promise<Identity | undefined>;
  /** By product id. */
  picks: Cached<Map<string, Picked>>;
  /** Signs the addresses that replies go to. */
  replyKey: string;
}

export interface Needs extends Sources {
  /** Has this instance look for due mail now. */
  wakeSender(): void;
  wakeWebhooks(): void;
}
