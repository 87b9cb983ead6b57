import { readFileSync } from "node:fs";
import { createRequire, SourceMap, type SourceMapping } from "node:module";
import { dirname, join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { compileFunction } from "node:vm";
import { statOf } from "@lacewing/service";
import type { BuildFailure } from "esbuild";
import { defineExtension, type Extension } from "./extension.ts";
import { mistakeIn } from "./shape.ts";

export interface LoadFailure {
  file: string;
  line: number;
  reason: string;
}

export interface Loaded {
  /** Empty for an extension that has only templates, or that failed. */
  hooks: Extension;
  failure?: LoadFailure;
  /** The files whose change makes it another. */
  sources: string[];
}

const ENTRIES = ["index", "extension"].flatMap((name) =>
  [".ts", ".mts", ".js", ".mjs", ".cjs"].map((ending) => name + ending),
);
const OWN_PACKAGE = "@lacewing/extensions";

/** One script of all its files and the packages that it has installed, with a map back to their lines. */
function bundle(folder: string, entry: string): { code: string; map: SourceMap; sources: string[] } {
  // Loaded late: most sites have no extension with code.
  const { buildSync }: typeof import("esbuild") = createRequire(import.meta.url)("esbuild");
  const { outputFiles, metafile } = buildSync({
    ...{ entryPoints: [entry], absWorkingDir: folder, outdir: folder, bundle: true, write: false, metafile: true },
    ...{ platform: "node", format: "cjs", target: "node20.19", sourcemap: "external", logLevel: "silent" },
    external: [OWN_PACKAGE, "*.node"],
    tsconfigRaw: {},
    define: {
      "import.meta.url": JSON.stringify(pathToFileURL(entry).href),
      "import.meta.dirname": JSON.stringify(folder),
    },
  });
  const textOf = (ending: string): string => outputFiles.find(({ path }) => path.endsWith(ending))?.text ?? "";
  const sources = Object.keys(metafile.inputs).filter((path) => !path.includes("node_modules/"));
  return {
    code: textOf(".js"),
    map: new SourceMap(JSON.parse(textOf(".map"))),
    sources: sources.map((path) => resolve(folder, path)),
  };
}

function evaluate(code: string, entry: string): unknown {
  const module: { exports: { default?: unknown } } = { exports: {} };
  const beside = createRequire(entry);
  const require = (name: string): unknown => (name === OWN_PACKAGE ? { defineExtension } : beside(name));
  compileFunction(code, ["module", "exports", "require", "__dirname"], { filename: `${entry}.bundle` })(
    module,
    module.exports,
    require,
    dirname(entry),
  );
  return module.exports.default ?? module.exports;
}

function failureOf(error: unknown, entry: string, map: SourceMap | undefined): LoadFailure {
  const [first] = (error as Partial<BuildFailure>).errors ?? [];
  if (first)
    return {
      file: resolve(dirname(entry), first.location?.file ?? entry),
      line: first.location?.line ?? 1,
      reason: first.text,
    };
  const [, line, column] = /\.bundle:(\d+):(\d+)/.exec((error as Error).stack ?? "") ?? [];
  const origin: Partial<SourceMapping> = (line && map?.findEntry(Number(line) - 1, Number(column) - 1)) || {};
  const { originalSource = entry, originalLine = 0 } = origin;
  return { file: resolve(dirname(entry), originalSource), line: originalLine + 1, reason: String(error) };
}

/** Runs the code in an extension's folder. It never throws. */
export function loadExtension(folder: string): Loaded {
  const entry = ENTRIES.map((name) => join(folder, name)).find(statOf);
  if (!entry) return { hooks: {}, sources: [folder] };
  let built: ReturnType<typeof bundle> | undefined;
  let failure: LoadFailure | undefined;
  try {
    built = bundle(folder, entry);
    const exported = evaluate(built.code, entry);
    const mistake = mistakeIn(exported);
    if (!mistake) return { hooks: exported as Extension, sources: [folder, ...built.sources] };
    const line = readFileSync(entry, "utf8")
      .split("\n")
      .findIndex((text) => text.includes(mistake.word));
    failure = { file: entry, line: Math.max(0, line) + 1, reason: mistake.reason };
  } catch (error) {
    failure = failureOf(error, entry, built?.map);
  }
  return { hooks: {}, failure, sources: [folder, entry, failure.file, ...(built?.sources ?? [])] };
}
