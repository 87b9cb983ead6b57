import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

function findProduct(folder: string): { root: string; version: string } {
  const file = join(folder, "package.json");
  if (existsSync(file)) {
    const manifest: { name?: string; version: string } = JSON.parse(readFileSync(file, "utf8"));
    if (manifest.name === "lacewing") return { root: folder, version: manifest.version };
  }
  if (dirname(folder) === folder) throw new Error("Lacewing's package.json is not in any folder above its code.");
  return findProduct(dirname(folder));
}

/** Where the shipped files are, whether the code runs from source or from `dist/`. */
export const product = findProduct(dirname(fileURLToPath(import.meta.url)));
