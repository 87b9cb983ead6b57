import { join } from "node:path";
import { hookSummaries } from "@lacewing/extensions";
import { hooksIn, stubOf, typeOfTemplate } from "@lacewing/templating";
import { filesUnder, shippedFolder, textOf } from "./site-files.ts";

/** The names of each shipped template's hooks, by the template's path. */
export function shippedHooks(): [template: string, hooks: string[]][] {
  return filesUnder(shippedFolder())
    .filter((path) => path.endsWith(".ejs"))
    .map((path): [string, string[]] => [path, hooksIn(textOf(join(shippedFolder(), path)))])
    .filter(([, hooks]) => hooks.length > 0);
}

export const hookFileOf = (template: string, hook: string): string =>
  `hook/${stubOf(template)}-${hook}.${typeOfTemplate(template)}.ejs`;

export function listHooks(): string {
  const places = shippedHooks().flatMap(([template, hooks]) =>
    hooks.map((hook) => `  ${stubOf(template).padEnd(28)}${hook.padEnd(8)}${hookFileOf(template, hook)}`),
  );
  const code = Object.entries(hookSummaries).map(([name, summary]) => `  ${name.padEnd(16)}${summary}`);
  return ["Template hooks (template, hook, the file that appears there):", ...places, "", "Code hooks:", ...code].join(
    "\n",
  );
}
