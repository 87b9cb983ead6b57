import { readdirSync, readFileSync } from "node:fs";

import { extensionNames, statOf } from "@lacewing/service";
import { LRUCache } from "lru-cache";

export interface TemplateFile {
  /** As it was asked for, such as `global/banner.html.ejs`. */
  path: string;
  /** Absolute. */
  file: string;
  shipped: boolean;
  /** The extension that it belongs to. */
  extension?: string;
  /** Changes when the file does. */
  stamp: string;
  /** Set for a template that is stored in the database, and is no file. */
  text?: string;
}

export type Finder = Pick<LookupPath, "findAll" | "find" | "list">;

export interface Folders {
  /** The site's folder. */
  home: string;
  /** Lacewing's own. */
  root: string;
}

/** No part is empty or begins with a dot. */
const SAFE_PATH = /^[^./\\\0][^/\\\0]*(\/[^./\\\0][^/\\\0]*)*$/;

export function isSafe(path: string): boolean {
  return path.length < 250 && SAFE_PATH.test(path);
}

type Layer = Pick<TemplateFile, "shipped" | "extension"> & { folder: string };

/** Shipped files seldom change, and every page needs dozens of them. */
const shippedFiles = new LRUCache<string, { stamp?: string }>({ max: 5_000, ttl: 250 });

function stampOf(file: string, shipped: boolean): string | undefined {
  const known = shipped ? shippedFiles.get(file) : undefined;
  if (known) return known.stamp;
  const stats = statOf(file);
  const stamp = stats?.isFile() ? `${stats.mtimeMs}/${stats.size}` : undefined;
  if (shipped) shippedFiles.set(file, { stamp });
  return stamp;
}

const shippedFolders = new LRUCache<string, string[]>({ max: 500, ttl: 250 });

function namesIn(folder: string, shipped: boolean): string[] {
  const known = shipped ? shippedFolders.get(folder) : undefined;
  if (known) return known;
  const names = statOf(folder)?.isDirectory() ? readdirSync(folder) : [];
  const files = names.filter((name) => isSafe(name) && stampOf(`${folder}/${name}`, shipped));
  if (shipped) shippedFolders.set(folder, files);
  return files;
}

function siteLayers({ home, root }: Folders, language: string, extensions: string[]): Layer[] {
  const own = `${home}/templates/${language}`;
  const layers: Omit<Layer, "shipped">[] = [
    { folder: `${own}/custom` },
    ...extensions.flatMap((extension) => {
      const folder = `${home}/extensions/${extension}/templates/${language}`;
      return [folder, `${folder}/default`].map((each) => ({ folder: each, extension }));
    }),
    ...(language === "en" ? [] : [{ folder: own }]),
    ...(home === root ? [] : [{ folder: `${own}/default` }]),
  ];
  return layers.filter(({ folder }) => statOf(folder)).map((layer) => ({ ...layer, shipped: false }));
}

/**
 * Where a language's files are looked for: the site's overrides, its extensions, then the defaults; then the same for
 * the language without its region, and for English. It knows the folders that existed when it was made.
 */
export class LookupPath {
  readonly layers: Layer[];

  constructor(
    folders: Folders,
    readonly language: string,
  ) {
    const extensions = extensionNames(folders.home);
    const isCustomised = extensions.length > 0 || statOf(`${folders.home}/templates`);
    this.layers = [...new Set([language, language.split("-")[0] ?? "", "en"])]
      .filter(isSafe)
      .flatMap((each) => [
        ...(isCustomised ? siteLayers(folders, each, extensions) : []),
        { folder: `${folders.root}/templates/${each}/default`, shipped: true },
      ]);
  }

  /** Every file of this path, the one that wins first. No path leads outside the folders. */
  findAll(path: string): TemplateFile[] {
    if (!isSafe(path)) return [];
    const found: TemplateFile[] = [];
    for (const { folder, shipped, extension } of this.layers) {
      const file = `${folder}/${path}`;
      const stamp = stampOf(file, shipped);
      if (stamp) found.push({ path, file, shipped, extension, stamp });
    }
    return found;
  }

  find(path: string): TemplateFile | undefined {
    return this.findAll(path)[0];
  }

  /** The names of the files in a folder such as `relnotes`, from everywhere on the path. */
  list(path: string): string[] {
    if (!isSafe(path)) return [];
    return [...new Set(this.layers.flatMap(({ folder, shipped }) => namesIn(`${folder}/${path}`, shipped)))].sort();
  }
}

export function bytesOf({ file, text }: TemplateFile): Buffer {
  return text === undefined ? readFileSync(file) : Buffer.from(text);
}

/** Remembers what `parse` makes of each file, until the file changes. */
export function cacheByFile<Parsed>(
  parse: (bytes: Buffer, found: TemplateFile) => Parsed,
): (found: TemplateFile) => Parsed {
  const held = new Map<string, { stamp: string; parsed: Parsed }>();
  return (found) => {
    const known = held.get(found.file);
    if (known?.stamp === found.stamp) return known.parsed;
    const parsed = parse(bytesOf(found), found);
    held.set(found.file, { stamp: found.stamp, parsed });
    return parsed;
  };
}
