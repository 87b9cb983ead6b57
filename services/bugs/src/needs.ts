import type { Viewer } from "@lacewing/access";
import type { Caller, Catalog, Directory, Rule } from "@lacewing/contracts";
import type { Hooks } from "@lacewing/extensions";
import type { Cached, KeyedQueue, Runtime } from "@lacewing/service";

export interface Needs extends Runtime {
  catalog: Cached<Catalog>;
  directory: Cached<Directory>;
  rules: Cached<Rule[]>;
  queue: KeyedQueue;
  hooks(): Promise<Hooks>;
  /** Has this instance look for a staged import to run. */
  wakeImports(): void;
}

/** A caller, with the reference data that decides what they see and may change. */
export interface Actor extends Viewer {
  rules: Rule[];
  hooks: Hooks;
}

export async function actorOf(needs: Needs, caller: Caller): Promise<Actor> {
  const hooks = await needs.hooks();
  const [catalog, directory, rules] = await Promise.all([needs.catalog(), needs.directory(), needs.rules()]);
  return { caller, catalog, directory: directory.seenBy(caller), rules, hooks };
}
