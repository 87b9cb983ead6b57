import { readFileSync } from "node:fs";
import { join } from "node:path";
import { product } from "@lacewing/service/boot";

/** The examples of a page of the docs that are files, by the name that follows the language of their block. */
export function filesInDocs(page) {
  const text = readFileSync(join(product.root, "docs", page), "utf8");
  const blocks = text.matchAll(/^```\w+ title="([^"]+)"\n(.*?)^```$/gms);
  return Object.fromEntries(Array.from(blocks, ([, name, content]) => [name, content]));
}
