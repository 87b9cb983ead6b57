import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join, sep } from "node:path";
import { readJson, root, whenRunAsScript } from "./checkout.js";

/** npm lists what it installed in `node_modules/.package-lock.json`, and only once it has finished. */
function matchesLockFile(development) {
  const wanted = readJson(join(root, "package-lock.json"))?.packages;
  const installed = readJson(join(root, "node_modules", ".package-lock.json"))?.packages;
  if (!wanted || !installed) return false;
  return Object.entries(wanted).every(([path, entry]) => {
    if (path === "") return true;
    if (path in installed) return installed[path].version === entry.version;
    return entry.optional || (!development && (entry.dev || entry.devOptional));
  });
}

/** Runs `npm ci` in a checkout that lacks what its lock file names. `development` counts the test tools too. */
export function installIfStale({ development }) {
  const isCheckout = existsSync(join(root, "package-lock.json")) && !root.split(sep).includes("node_modules");
  if (!isCheckout || matchesLockFile(development)) return;

  console.error("Installing packages (npm ci)…");
  const options = ["--ignore-scripts", "--no-audit", "--no-fund", ...(development ? ["--include=dev"] : [])];
  // Standard output belongs to the command that was asked for.
  const { error, status } = spawnSync("npm", ["ci", ...options], { cwd: root, stdio: ["ignore", 2, 2] });
  if (error?.code === "ENOENT")
    throw new Error("npm is not on PATH. Install it (it comes with Node.js) and try again.");
  if (status !== 0) throw new Error(`The packages could not be installed. Run "npm ci" in ${root} to see why.`);
}

whenRunAsScript(import.meta.url, () => installIfStale({ development: true }));
