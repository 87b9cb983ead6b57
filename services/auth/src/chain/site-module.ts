import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { StartError } from "@lacewing/service";
import { z } from "zod";
import { outsider, readable, type SignInHandler } from "./sign-in-handler.ts";

const method = z.custom((value) => typeof value === "function");
const handlerShape = z.object({
  name: z.string().min(1),
  description: z.string(),
  reads: z.array(readable).optional(),
  init: method.optional(),
  authenticate: method,
  destroy: method.optional(),
});

/** Less than a shipped handler may answer: anything else is a mistake, and lets no one in. */
const answer = z.union([z.object({ failure: z.string() }), outsider, z.string().trim().min(1)]).nullish();

function checked(own: SignInHandler): SignInHandler {
  const described = handlerShape.safeParse(own);
  if (!described.success) {
    throw new StartError(`its handler lacks a proper \`${String(described.error.issues[0]?.path[0] ?? "name")}\``);
  }
  return {
    name: own.name,
    // `init` may still change these two.
    get description() {
      return own.description;
    },
    get reads() {
      return own.reads;
    },
    init: (parameters, tools) => own.init?.(parameters, tools),
    async authenticate(context) {
      const parsed = answer.safeParse((await own.authenticate(context)) || undefined);
      if (!parsed.success) throw new Error("Its answer is neither a user name, { user }, { failure } nor nothing");
      return parsed.data;
    },
    destroy: () => own.destroy?.(),
  };
}

export async function loadSiteHandler(home: string, module: string): Promise<SignInHandler> {
  const file = resolve(home, module);
  if (!existsSync(file)) throw new StartError(`there is no file ${file}`);
  const { default: exported } = await import(/* @vite-ignore */ pathToFileURL(file).href);
  if (!exported) throw new StartError("it has no default export");
  return handlerFrom(exported);
}

/** A new handler from what a site has written: a class, a function that makes one, or an object. */
export async function handlerFrom(exported: object): Promise<SignInHandler> {
  // What `init` stores on `this` must not be shared when the module is in the chain twice.
  if (typeof exported !== "function") return checked(Object.create(exported));
  return checked(exported.prototype?.authenticate ? Reflect.construct(exported, []) : await exported());
}
