import { join } from "node:path";
import { ops } from "@lacewing/contracts";
import type { Bus, Logger, Settings } from "@lacewing/service";
import { extensionNames, statOf, withinTime } from "@lacewing/service";
import type { Extension, ExtensionStorage, HookTools } from "./extension.ts";
import { type LoadFailure, loadExtension } from "./load-extension.ts";

export interface Installed {
  name: string;
  hooks: Extension;
  tools: HookTools;
  /** Why its code, as it now is, cannot be loaded. `hooks` are then those that it had before. */
  failure?: LoadFailure;
}

const PATIENCE_SECONDS = 5;

/** The extensions that are installed at one moment, and the way to call them so that none takes anything down. */
export class Hooks {
  constructor(
    readonly installed: Installed[],
    private readonly log: Logger,
  ) {}

  having(hook: keyof Extension): Installed[] {
    return this.installed.filter(({ hooks }) => hooks[hook]);
  }

  private failed({ name }: Installed, hook: keyof Extension, err: unknown): { failed: true; answer?: undefined } {
    this.log.error({ err, extension: name }, `The extension ${name} failed in ${hook}`);
    return { failed: true };
  }

  /** For a hook that cannot wait. */
  now<Answer>(extension: Installed, hook: keyof Extension, call: () => Answer): { failed?: true; answer?: Answer } {
    try {
      const answer = call();
      if (!(answer instanceof Promise)) return { answer };
      answer.catch(() => {});
      throw new Error("It must answer at once, so it cannot be async");
    } catch (err) {
      return this.failed(extension, hook, err);
    }
  }

  async soon<Answer>(
    extension: Installed,
    hook: keyof Extension,
    call: () => Answer,
  ): Promise<{ failed?: true; answer?: Awaited<Answer> }> {
    try {
      return { answer: await withinTime(PATIENCE_SECONDS, call) };
    } catch (err) {
      return this.failed(extension, hook, err);
    }
  }
}

/** Gives the extensions as they are now: one that was added, changed or deleted counts from the next call. */
export type Extensions = () => Hooks;

function storageOf({ client }: Bus, extension: string): ExtensionStorage {
  const read = async (query: { key: string } | { prefix: string }) =>
    (await client.call(ops.readExtensionValues, { extension, ...query })).items.map(({ key, json }) => ({
      key,
      value: JSON.parse(json),
    }));
  const write = async (key: string, json: string | null): Promise<void> =>
    void (await client.call(ops.writeExtensionValue, { extension, key, json }));
  return {
    get: async (key) => (await read({ key }))[0]?.value,
    list: (prefix = "") => read({ prefix }),
    set: (key, value) => write(key, JSON.stringify(value) ?? null),
    delete: (key) => write(key, null),
  };
}

const stampOf = (files: string[]): string =>
  files
    .map((file) => statOf(file))
    .map((stats) => `${stats?.mtimeMs}/${stats?.size}`)
    .join();

export function watchExtensions({ settings, bus, log }: { settings: Settings; bus: Bus; log: Logger }): Extensions {
  let held = new Map<string, { extension: Installed; sources: string[]; stamp: string }>();
  let hooks = new Hooks([], log);

  function current(name: string): NonNullable<ReturnType<typeof held.get>> {
    const known = held.get(name);
    if (known && known.stamp === stampOf(known.sources)) return known;
    const { sources, failure, hooks: own } = loadExtension(join(settings.home, "extensions", name));
    if (failure)
      log.error(`The extension ${name} cannot be loaded: ${failure.file}:${failure.line}: ${failure.reason}`);
    const tools = { storage: storageOf(bus, name), log: log.child({ extension: name }) };
    // A slip in an edit must not switch off the checks that it made until then.
    const extension = { name, tools, failure, hooks: failure ? (known?.extension.hooks ?? {}) : own };
    return { extension, sources, stamp: stampOf(sources) };
  }

  return () => {
    const now = new Map(extensionNames(settings.home).map((name) => [name, current(name)]));
    if (now.size !== held.size || [...now].some(([name, each]) => each !== held.get(name))) {
      held = now;
      hooks = new Hooks(
        Array.from(now.values(), ({ extension }) => extension),
        log,
      );
    }
    return hooks;
  };
}
