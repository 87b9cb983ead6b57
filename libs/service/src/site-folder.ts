import { readdirSync, type Stats, statSync } from "node:fs";

/** Undefined when there is nothing at the path. */
export function statOf(path: string): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch (error) {
    if (["ENOTDIR", "ENAMETOOLONG"].includes((error as NodeJS.ErrnoException).code ?? "")) return undefined;
    throw error;
  }
}

/** The names of the folders in a folder, sorted, without hidden ones. */
export function foldersIn(folder: string): string[] {
  if (!statOf(folder)?.isDirectory()) return [];
  return readdirSync(folder)
    .filter((name) => !name.startsWith(".") && statOf(`${folder}/${name}`)?.isDirectory())
    .sort();
}

/** The site's extensions, in the order in which their hooks run. */
export function extensionNames(home: string): string[] {
  return foldersIn(`${home}/extensions`).filter((name) => name !== "node_modules" && name !== "__MACOSX");
}
