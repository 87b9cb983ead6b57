import { createHash, randomUUID } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { readJson, root, whenRunAsScript } from "./checkout.js";

const dist = join(root, "dist");
const KEEP_OLD_CHUNKS_MS = 24 * 60 * 60_000;

export const bundles = {
  server: {
    entryPoints: { main: "deploy/cli/src/main.ts" },
    platform: "node",
    target: "node20.19",
    // Split, so that a dynamic import still delays loading; external, because telemetry cannot patch bundled code.
    splitting: true,
    chunkNames: "chunks/[name]-[hash]",
    packages: "external",
  },
  browser: {
    entryPoints: { "browser/app": "services/gateway/browser/main.ts" },
    platform: "browser",
    target: "es2022",
    minify: true,
  },
};

function digestOf(path) {
  const file = join(root, path);
  return existsSync(file) ? createHash("sha256").update(readFileSync(file)).digest("base64url") : null;
}

/** Finds `@lacewing/*` by folder, since an installed package has no workspace links, and notes each file read. */
function workspaces(inputs) {
  function resolveWorkspace({ path }) {
    const [, name, ...subpath] = path.split("/");
    const manifest = ["libs", "services", "deploy"].map((top) => join(top, name, "package.json")).find(digestOf);
    const exported = manifest && readJson(join(root, manifest)).exports;
    const file = (typeof exported === "string" ? { ".": exported } : exported)?.[[".", ...subpath].join("/")];
    if (!file) return { errors: [{ text: `No workspace exports ${path}` }] };
    inputs[manifest] = digestOf(manifest);
    return { path: join(root, dirname(manifest), file) };
  }
  return {
    name: "workspaces",
    setup(build) {
      build.onResolve({ filter: /^@lacewing\// }, resolveWorkspace);
      build.onLoad({ filter: /./ }, ({ path }) => {
        inputs[relative(root, path)] = digestOf(relative(root, path));
      });
    },
  };
}

function writeAtomically(file, contents) {
  const temporary = `${file}.${randomUUID()}`;
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(temporary, contents);
  renameSync(temporary, file);
}

/** A command that is still running may yet import a chunk of the build before, so those stay for a while. */
function removeOldChunks() {
  for (const name of readdirSync(join(dist, "chunks"))) {
    const file = join(dist, "chunks", name);
    const writtenAt = statSync(file, { throwIfNoEntry: false })?.mtimeMs;
    if (writtenAt < Date.now() - KEEP_OLD_CHUNKS_MS) rmSync(file, { force: true });
  }
}

export async function build(name) {
  const esbuild = await import("esbuild");
  const inputs = { "deploy/cli/bin/build.js": digestOf("deploy/cli/bin/build.js") };
  const { outputFiles } = await esbuild.build({
    ...bundles[name],
    absWorkingDir: root,
    outdir: dist,
    bundle: true,
    format: "esm",
    sourcemap: true,
    write: false,
    logLevel: "silent",
    plugins: [workspaces(inputs)],
  });

  // Chunks are named by their content and go first, so whichever entry a reader sees is complete.
  const isChunk = (file) => Number(dirname(file.path) === join(dist, "chunks"));
  for (const file of outputFiles.sort((a, b) => isChunk(b) - isChunk(a))) writeAtomically(file.path, file.contents);
  const outputs = Object.fromEntries(
    outputFiles
      .filter((file) => !file.path.endsWith(".map"))
      .map((file) => [relative(root, file.path), createHash("sha256").update(file.contents).digest("base64url")]),
  );
  writeAtomically(join(dist, `${name}.digests.json`), JSON.stringify({ ...inputs, ...outputs }));
  if (outputFiles.some(isChunk)) removeOldChunks();
}

function isStale(name) {
  // A package may come built, without its sources.
  if (!Object.values(bundles[name].entryPoints).every(digestOf)) return false;
  const digests = readJson(join(dist, `${name}.digests.json`));
  return !digests || Object.entries(digests).some(([path, digest]) => digestOf(path) !== digest);
}

/** One bundle's failure does not keep the other from being written. */
async function buildEach(names) {
  const failures = (await Promise.allSettled(names.map(build))).filter(({ status }) => status === "rejected");
  if (failures.length > 0) throw new Error(failures.map(({ reason }) => reason.message).join("\n"));
}

export async function buildIfStale(names = Object.keys(bundles)) {
  const stale = names.filter(isStale);
  if (stale.length === 0) return;
  console.error("Building…");
  await buildEach(stale);
}

whenRunAsScript(import.meta.url, () => buildEach(Object.keys(bundles)));
