import { decodeText } from "@lacewing/service/boot";
import ejs from "ejs";
import { cacheByFile, type LookupPath, type TemplateFile } from "./lookup-path.ts";
import type { Warn } from "./words.ts";

export type ViewData = Record<string, unknown>;

/** Renders a template, named as `global/banner`, `global/banner.html` or `global/banner.html.ejs`. */
export type RenderPage = (path: LookupPath, name: string, data: ViewData) => string;

function fileNameOf(name: string): string {
  if (name.endsWith(".ejs")) return name;
  return /\.[a-z]+$/.test(name) ? `${name}.ejs` : `${name}.html.ejs`;
}

export function createPageRenderer(warn: Warn): RenderPage {
  // Each scope inherits from the one that included it, down to an object with no prototype.
  const options = { unsafePrototypeLocals: true };
  const compiled = cacheByFile((bytes, { file }) => ejs.compile(decodeText(bytes), { ...options, filename: file }));

  return (path, name, data) => {
    const found = new Map<string, TemplateFile[]>();

    /** EJS's own `include` looks beside the including file first, which would pass by a site's overrides. */
    function render(wanted: string, outer: ViewData | null, own?: ViewData): string {
      const candidates = found.get(wanted) ?? path.findAll(fileNameOf(wanted));
      found.set(wanted, candidates);
      const scope: ViewData = Object.assign(Object.create(outer), own);
      scope.include = (inner: string, innerData?: ViewData): string => render(inner, scope, innerData);
      for (const candidate of candidates) {
        try {
          return compiled(candidate)(scope);
        } catch (error) {
          if (candidate === candidates.at(-1)) throw error;
          warn(`${candidate.file} failed, so the template that it overrides is used: ${error}`);
        }
      }
      throw new Error(`There is no template ${fileNameOf(wanted)}.`);
    }

    return render(name, null, data);
  };
}
