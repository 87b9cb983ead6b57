import { dirname, relative } from "node:path";
import { product, type Settings, statOf } from "@lacewing/service";
import { createLanguageList } from "./languages.ts";
import { LookupPath } from "./lookup-path.ts";
import type { ViewData } from "./pages/compile-page.ts";
import { type Observer, renderPage } from "./pages/render-page.ts";
import { createWordsReader, type Warn, type Words } from "./words.ts";

/** A file of the site's own that failed when it was last used. */
export interface Fault {
  /** Within the site's folder. */
  file: string;
  line: number | null;
  reason: string;
}

/** A language is one of the site's; any other, or none, gives the first of those. */
export interface Templates {
  languages(): string[];
  pathFor(language?: string | null): LookupPath;
  wordsFor(language?: string | null): Words;
  wordsOn(path: LookupPath): Words;
  render(path: LookupPath, name: string, data: ViewData): string;
  /** What this instance has met, of files that have not changed since. */
  faults(): Fault[];
}

/** `warn` hears of a site's file that cannot be used, once for each message. */
export function createTemplates(
  settings: Pick<Settings, "home" | "languages">,
  warn: (message: string) => void,
): Templates {
  const warned = new Set<string>();
  const faults = new Map<string, Fault & { changedAt?: number }>();
  const changedAt = (file: string): number | undefined => statOf(file)?.mtimeMs;

  const record: Warn = (file, line, reason) => {
    const message = `${file}${line ? `:${line}` : ""} is passed over: ${reason}`;
    if (!warned.has(message)) warn(message);
    if (warned.size > 1_000) warned.clear();
    warned.add(message);
    faults.set(file, { file: relative(settings.home, file), line, reason, changedAt: changedAt(file) });
  };

  const observe: Observer = ({ file, shipped }, _scope, error) => {
    if (!error || shipped) return;
    if (error.file === file) record(file, error.line, error.reason);
    else record(file, null, `${error.reason}, in ${relative(dirname(file), error.file)}`);
  };

  const folders = { home: settings.home, root: product.root };
  const languages = createLanguageList(folders, settings.languages);
  const wordsOn = createWordsReader(record);
  function pathFor(language?: string | null): LookupPath {
    const known = languages();
    return new LookupPath(folders, known.find((each) => each === language) ?? known[0] ?? "en");
  }

  return {
    languages,
    pathFor,
    wordsOn,
    wordsFor: (language) => wordsOn(pathFor(language)),
    render: (path, name, data) => renderPage(path, name, data, observe),
    faults() {
      for (const [file, fault] of faults) if (fault.changedAt !== changedAt(file)) faults.delete(file);
      return Array.from(faults.values(), ({ changedAt: _, ...fault }) => fault);
    },
  };
}
