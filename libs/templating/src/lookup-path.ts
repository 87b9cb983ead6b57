import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";

export interface TemplateFile {
  /** As it was asked for, such as `global/banner.html.ejs`. */
  path: string;
  /** Absolute. */
  file: string;
  shipped: boolean;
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

const SAFE_PART = /^[^./\\\0][^/\\\0]*$/;

function isSafe(path: string): boolean {
  return path.length < 250 && path.split("/").every((part) => SAFE_PART.test(part));
}

/** Where a language's files are looked for: the site's overrides, then the defaults; then the same for English. */
export class LookupPath {
  private readonly folders: { folder: string; shipped: boolean }[];

  constructor(
    { home, root }: Folders,
    readonly language: string,
  ) {
    this.folders = [...new Set([language, "en"])]
      .filter(isSafe)
      .flatMap((each) => [
        { folder: join(home, "templates", each, "custom"), shipped: false },
        ...(home === root ? [] : [{ folder: join(home, "templates", each, "default"), shipped: false }]),
        { folder: join(root, "templates", each, "default"), shipped: true },
      ]);
  }

  /** Every file of this path, the one that wins first. No path leads outside the folders. */
  findAll(path: string): TemplateFile[] {
    if (!isSafe(path)) return [];
    return this.folders.flatMap(({ folder, shipped }) => {
      const file = `${folder}/${path}`;
      const stats = statOf(file);
      return stats?.isFile() ? [{ path, file, shipped, stamp: `${stats.mtimeMs}/${stats.size}` }] : [];
    });
  }

  find(path: string): TemplateFile | undefined {
    return this.findAll(path)[0];
  }

  /** The names of the files in a folder such as `relnotes`, from everywhere on the path. */
  list(path: string): string[] {
    if (!isSafe(path)) return [];
    const names = this.folders.flatMap(({ folder }) =>
      statOf(join(folder, path))?.isDirectory() ? readdirSync(join(folder, path)) : [],
    );
    return [...new Set(names)].filter((name) => this.find(`${path}/${name}`)).sort();
  }
}

function statOf(file: string): ReturnType<typeof statSync> {
  try {
    return statSync(file, { throwIfNoEntry: false });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "ENOTDIR") return undefined;
    throw error;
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
