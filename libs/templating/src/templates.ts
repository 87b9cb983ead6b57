import { product, type Settings } from "@lacewing/service/boot";
import { LookupPath } from "./lookup-path.ts";
import { createPageRenderer, type ViewData } from "./pages.ts";
import { createWordsReader, type Warn, type Words } from "./words.ts";

/** A language is one of the site's `languages`; any other, or none, gives the first of those. */
export interface Templates {
  pathFor(language?: string | null): LookupPath;
  wordsFor(language?: string | null): Words;
  render(language: string | null, name: string, data: ViewData): string;
}

/** `warn` hears of a site's file that cannot be used, once for each message. */
export function createTemplates(settings: Pick<Settings, "home" | "languages">, warn: Warn): Templates {
  const warned = new Set<string>();
  function warnOnce(message: string): void {
    if (!warned.has(message)) warn(message);
    if (warned.size > 1_000) warned.clear();
    warned.add(message);
  }

  const folders = { home: settings.home, root: product.root };
  const paths = new Map(settings.languages.map((language) => [language, new LookupPath(folders, language)]));
  const first = paths.values().next().value ?? new LookupPath(folders, "en");
  const pathFor = (language?: string | null): LookupPath => paths.get(language ?? "") ?? first;
  const readWords = createWordsReader(warnOnce);
  const renderPage = createPageRenderer(warnOnce);

  return {
    pathFor,
    wordsFor: (language) => readWords(pathFor(language)),
    render: (language, name, data) => renderPage(pathFor(language), name, data),
  };
}
