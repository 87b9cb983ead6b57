import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { decodeText, extensionNames, product, statOf } from "@lacewing/service/boot";
import { isSafe, LookupPath, languagesIn, type TemplateFile } from "@lacewing/templating";

export interface Finding {
  level: "error" | "warning" | "done";
  /** Absolute. */
  file: string;
  line: number;
  text: string;
}

export type Report = (level: Finding["level"], file: string, line: number, text: string) => void;

/** A file of the site's on some language's lookup path. */
export interface SiteFile extends TemplateFile {
  language: string;
}

/** The paths of the files under a folder, without hidden ones and editors' backups. */
export function filesUnder(folder: string): string[] {
  if (!statOf(folder)?.isDirectory()) return [];
  return readdirSync(folder, { recursive: true, encoding: "utf8" })
    .filter(
      (path) =>
        isSafe(path) && !/~$|(^|\/)(Thumbs\.db|README[^/]*)$/i.test(path) && statOf(join(folder, path))?.isFile(),
    )
    .sort();
}

export const textOf = (file: string): string => decodeText(readFileSync(file));

export const lineOf = (text: string, wanted: string | RegExp): number =>
  Math.max(
    0,
    text.split("\n").findIndex((line) => (typeof wanted === "string" ? line.includes(wanted) : wanted.test(line))),
  ) + 1;

export const shippedFolder = (language = "en"): string => join(product.root, "templates", language, "default");

export function pathIn(home: string, language: string): LookupPath {
  return new LookupPath({ home, root: product.root }, language);
}

export function siteFiles(home: string): SiteFile[] {
  const owners = [home, ...extensionNames(home).map((name) => join(home, "extensions", name))];
  const found = new Map<string, SiteFile>();
  // English and languages without a region come first, since the others' paths hold their folders too.
  const languages = [...new Set(owners.flatMap(languagesIn))].sort(
    (a, b) => Number(b === "en") - Number(a === "en") || a.length - b.length,
  );
  for (const language of languages) {
    const path = pathIn(home, language);
    for (const { folder } of path.layers.filter(({ shipped }) => !shipped)) {
      for (const name of filesUnder(folder).filter((each) => !/^(custom|default)\//.test(each))) {
        const file = path.findAll(name).find((each) => each.file === `${folder}/${name}`);
        if (file && !found.has(file.file)) found.set(file.file, { ...file, language });
      }
    }
  }
  return [...found.values()];
}
