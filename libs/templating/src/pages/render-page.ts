import { decodeText } from "@lacewing/service";
import { cacheByFile, type LookupPath, type TemplateFile } from "../lookup-path.ts";
import { compilePage, type Scope, TemplateError, type ViewData } from "./compile-page.ts";
import { escapingHelpers, finishOutput, typeOfTemplate } from "./escaping.ts";
import { hookFiles } from "./hooks.ts";

/** Hears of each file of a rendering, and of what went wrong in it. */
export type Observer = (found: TemplateFile, scope: Scope, error?: TemplateError) => void;

export const compiledPage = cacheByFile((bytes, { file, path }) =>
  compilePage(file, decodeText(bytes), typeOfTemplate(path)),
);

/** A template may be named as `global/banner`, `global/banner.html` or `global/banner.html.ejs`. */
export function fileNameOf(name: string): string {
  if (name.endsWith(".ejs")) return name;
  return /\.[a-z0-9]+$/.test(name) ? `${name}.ejs` : `${name}.html.ejs`;
}

/** A site's template that fails gives way to the next of its path, and a hook that fails leaves nothing. */
export function renderPage(path: LookupPath, name: string, data: ViewData, observe: Observer): string {
  const found = new Map<string, TemplateFile[]>();
  const wrapping = new Set<string>();

  function remembered(key: string, find: () => TemplateFile[]): TemplateFile[] {
    const files = found.get(key) ?? find();
    found.set(key, files);
    return files;
  }

  function renderFile(file: TemplateFile, given: Scope): string | TemplateError {
    const own = {
      // EJS's own `include` looks beside the including file first, which would pass by a site's overrides.
      include: (inner: string, more?: ViewData) => render(inner, more ? { own: more, outer: given } : given),
      hook: (place: string) =>
        remembered(`${file.path}#${place}`, () => hookFiles(path, file.path, place))
          .map((each) => renderFile(each, given))
          .filter((output) => typeof output === "string")
          .join(""),
    };
    try {
      const output = compiledPage(file).render({ own, outer: given });
      observe(file, given);
      return output;
    } catch (cause) {
      const error =
        cause instanceof TemplateError ? cause : new TemplateError(file.file, 1, String(cause).split("\n")[0] ?? "");
      observe(file, given, error);
      return error;
    }
  }

  function render(wanted: string, scope: Scope): string {
    let failure: Error | undefined;
    for (const candidate of remembered(wanted, () => path.findAll(fileNameOf(wanted)))) {
      // An override that includes its own name wraps the template that it overrides.
      if (wrapping.has(candidate.file)) continue;
      const wraps = !candidate.shipped && candidate !== found.get(wanted)?.at(-1);
      if (wraps) wrapping.add(candidate.file);
      const output = renderFile(candidate, scope);
      if (wraps) wrapping.delete(candidate.file);
      if (typeof output === "string") return output;
      failure = output;
    }
    throw failure ?? new Error(`There is no template ${fileNameOf(wanted)}`);
  }

  return finishOutput(typeOfTemplate(fileNameOf(name)), render(name, { own: data, outer: { own: escapingHelpers } }));
}
