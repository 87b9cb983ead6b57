import { accessSync, constants, readdirSync, realpathSync, statSync } from "node:fs";
import { join } from "node:path";
import type { ImportNote } from "@lacewing/contracts";

export interface InputFile {
  path: string;
  /** In bytes. */
  size: number;
}

const inNaturalOrder = new Intl.Collator("en", { numeric: true }).compare;

/** The files at these paths and in their subfolders, each once. What cannot be read becomes a note. */
export function listFiles(paths: string[], notes: ImportNote[]): InputFile[] {
  const seen = new Set<string>();

  function visit(path: string): InputFile[] {
    try {
      const [real, stats] = [realpathSync(path), statSync(path)];
      if (seen.has(real)) return [];
      seen.add(real);
      accessSync(path, constants.R_OK);
      if (stats.isFile()) return [{ path, size: stats.size }];
      if (stats.isDirectory())
        return readdirSync(path)
          .sort(inNaturalOrder)
          .flatMap((name) => visit(join(path, name)));
      notes.push({ file: path, kind: "skipped", code: "notAFile", parameters: {} });
    } catch (error) {
      const { code: reason = "" } = error as NodeJS.ErrnoException;
      notes.push({
        file: path,
        kind: "failed",
        code: reason === "ENOENT" ? "missing" : "unreadable",
        parameters: { reason },
      });
    }
    return [];
  }

  return paths.flatMap(visit);
}
