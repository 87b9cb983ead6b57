import { events } from "@lacewing/contracts";
import { watchExtensions } from "@lacewing/extensions";
import { type ChainEntry, type Logger, type Runtime, StartError, withinTime } from "@lacewing/service";
import { shippedHandlers } from "../handlers/shipped.ts";
import type { Loggers } from "../logging/loggers.ts";
import { withVariables } from "./parameters.ts";
import type { Readable, SignInHandler } from "./sign-in-handler.ts";
import { handlerFrom, loadSiteHandler } from "./site-module.ts";

/** A handler in its place in the chain. */
export interface Step {
  /** Unique in the chain. */
  name: string;
  entry: ChainEntry;
  handler: SignInHandler;
  reads: Readable[];
  log: Logger;
}

export interface Chain {
  steps: Step[];
  finalLog: Logger;
  /** Whether a shipped handler is in it, under whatever name. */
  has(handler: string): boolean;
}

export const finalCheck = {
  name: "Final",
  description: "The account exists here and is not disabled",
  descriptionMessage: { key: "chain.handler.Final" },
};

const START_SECONDS = 30;

async function create(runtime: Runtime, { handler = "", module }: ChainEntry, parameters: Record<string, unknown>) {
  if (module) return loadSiteHandler(runtime.settings.home, module);
  if (handler === finalCheck.name) throw new StartError("Final always runs last, so it can stand nowhere else");
  const make = shippedHandlers.get(handler);
  if (make) return make(parameters, runtime);
  const installed = watchExtensions(runtime)().having("signInHandlers");
  const added = new Map(installed.flatMap(({ hooks }) => Object.entries(hooks.signInHandlers ?? {})));
  const own = added.get(handler);
  if (own) return handlerFrom(own);
  const names = [...shippedHandlers.keys(), ...added.keys()].join(", ");
  throw new StartError(`there is no such handler. Choose from ${names}, or name a file of your own with "module:"`);
}

function freeName(wanted: string, taken: string[]): string {
  const stem = wanted.replace(/[^\w-]+/g, "-").slice(0, 36);
  for (let count = 1; ; count++) {
    const name = count === 1 ? stem : `${stem}-${count}`;
    if (!taken.includes(name)) return name;
  }
}

async function startStep(runtime: Runtime, loggers: Loggers, entry: ChainEntry, taken: string[]): Promise<Step> {
  if (entry.name && taken.includes(entry.name)) throw new StartError(`the name ${entry.name} is taken`);
  const parameters = withVariables(entry.parameters, process.env);
  const handler = await create(runtime, entry, parameters);
  const name = entry.name ?? freeName(handler.name, taken);
  const log = loggers.add(name);
  await handler.init?.(parameters, { log });
  runtime.onStop(() => withinTime(runtime.settings.signInTimeoutSeconds, () => handler.destroy?.()));
  return { name, entry, handler, log, reads: handler.reads ?? ["request"] };
}

export async function loadChain(runtime: Runtime, loggers: Loggers): Promise<Chain> {
  const { signInChain } = runtime.settings;
  const entries = signInChain.at(-1)?.handler === finalCheck.name ? signInChain.slice(0, -1) : signInChain;
  const steps: Step[] = [];
  for (const entry of entries) {
    const taken = [finalCheck.name, ...steps.map(({ name }) => name)];
    try {
      steps.push(await withinTime(START_SECONDS, () => startStep(runtime, loggers, entry, taken)));
    } catch (error) {
      const place = `"${entry.handler ?? entry.module}" (item ${steps.length + 1} of signInChain)`;
      const reason = error instanceof Error ? error.message : String(error);
      throw new StartError(`The sign-in handler ${place} cannot start: ${reason}.`);
    }
  }

  const described = [...steps.map(({ name, handler }) => ({ name, description: handler.description })), finalCheck];
  for (const [index, { name, description }] of described.entries()) {
    runtime.log.info(`Sign-in handler ${index + 1}, ${name}: ${description}`);
  }
  const handlers = steps.map(({ name }) => name);
  await runtime.transact(async ({ emit }) => emit(events.chainLoaded, "chain", { handlers }));
  return {
    steps,
    finalLog: loggers.add(finalCheck.name),
    has: (handler) => steps.some(({ entry }) => entry.handler === handler),
  };
}
