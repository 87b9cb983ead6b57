import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { product } from "@lacewing/service/boot";

/** `{ path, text }` of the files under these folders whose names end so, without tests. */
export function filesIn(folders, ending) {
  return folders
    .flatMap((folder) =>
      readdirSync(join(product.root, folder), { recursive: true }).map((name) => `${folder}/${name}`),
    )
    .filter((path) => path.endsWith(ending) && !path.endsWith(".test.ts") && !path.includes("node_modules"))
    .map((path) => ({ path, text: readFileSync(join(product.root, path), "utf8") }));
}

export const sources = filesIn(["libs", "services", "deploy/cli/src"], ".ts");
export const templates = filesIn(["templates/en/default"], ".ejs");
