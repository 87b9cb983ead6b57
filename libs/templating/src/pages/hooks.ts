import type { LookupPath, TemplateFile } from "../lookup-path.ts";
import { typeOfTemplate } from "./escaping.ts";

/** The `global/banner` of `global/banner.html.ejs`. */
export const stubOf = (path: string): string => path.replace(/\.\w+\.ejs$/, "");

/**
 * What appears at a template's hook: each extension's files, by the extensions' names, and then the site's. Of a file
 * that one of them has in several languages, the first on the path counts.
 */
export function hookFiles(path: LookupPath, template: string, name: string): TemplateFile[] {
  if (path.layers.every(({ shipped }) => shipped)) return [];
  const [stub, ending] = [`hook/${stubOf(template)}`, `.${typeOfTemplate(template)}.ejs`];
  const inFolder = path.list(`${stub}/${name}`).filter((file) => file.endsWith(ending));
  const found = [`${stub}-${name}${ending}`, ...inFolder.map((file) => `${stub}/${name}/${file}`)].flatMap((each) =>
    path
      .findAll(each)
      .filter((file, index, all) => all.findIndex((other) => other.extension === file.extension) === index),
  );
  const owners = [...new Set(found.map(({ extension }) => extension))].sort();
  return owners.flatMap((owner) => found.filter(({ extension }) => extension === owner));
}

/** The names of the hooks in a template's text. */
export function hooksIn(text: string): string[] {
  return [...new Set(Array.from(text.matchAll(/\bhook\(\s*["']([\w-]+)["']/g), ([, name = ""]) => name))];
}
