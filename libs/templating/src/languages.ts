import { join } from "node:path";
import { foldersIn } from "@lacewing/service";
import type { Folders } from "./lookup-path.ts";

function isLanguage(name: string): boolean {
  try {
    return /^[a-z]{2,3}(-|$)/.test(name) && Intl.getCanonicalLocales(name).length > 0;
  } catch {
    return false;
  }
}

export function languagesIn(folder: string): string[] {
  return foldersIn(join(folder, "templates")).filter(isLanguage);
}

/** Gives the site's languages in order: those that it has listed, or else English and all that have a folder. */
export function createLanguageList({ home, root }: Folders, listed: string[] | undefined): () => string[] {
  if (listed?.length) return () => listed;
  const shipped = languagesIn(root);
  return () => [...new Set(["en", ...shipped, ...languagesIn(home)])];
}
