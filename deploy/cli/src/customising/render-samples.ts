import { join } from "node:path";
import { product } from "@lacewing/service/boot";
import {
  flatten,
  formatStubs,
  formatsOf,
  type LookupPath,
  renderPage,
  type TemplateError,
  type Templates,
  timesFor,
  type ViewData,
} from "@lacewing/templating";
import { textOf } from "./site-files.ts";

export type Sample = { template: string; data: ViewData };

/** The variables of real pages, which a test keeps in step with the gateway. */
export function readSamples(): { globals: ViewData; pages: Sample[] } {
  return JSON.parse(textOf(join(product.root, "templates/samples.json")));
}

/** The variables that each file was given, and the first error in it. */
export type Rendered = Map<string, { names: Set<string>; error?: TemplateError }>;

/** A site's format gets what the shipped ones of its kind get. */
function formatSamples(path: LookupPath, pages: Sample[]): Sample[] {
  const like = {
    "list/list": ["list/list-complex.html.ejs", "list/list.csv.ejs"],
    "bug/show": ["bug/show.html.ejs", "bug/show.json.ejs"],
  };
  return formatStubs.flatMap((stub) =>
    formatsOf(path, stub).flatMap(({ template, ctype }) => {
      const model = Object.hasOwn(like, stub)
        ? like[stub as keyof typeof like][ctype === "html" ? 0 : 1]
        : `${stub}.${ctype}.ejs`;
      const sample = pages.find((page) => page.template === model);
      return sample && !pages.some((page) => page.template === template) ? { ...sample, template } : [];
    }),
  );
}

/** Renders every sample page in a language, as the gateway would. */
export function renderSamples(templates: Templates, path: LookupPath, own: Sample[], rendered: Rendered): void {
  const { globals, pages } = readSamples();
  const words = templates.wordsOn(path);
  const functions = {
    ...{ t: words.t, terms: words.terms, language: words.language, times: timesFor(words.language, "UTC") },
    ...{ url: String, asset: String, csrf: String, formId: String, content: String, faults: () => [] },
  };
  // Whatever input a site's form has, its layout finds it filled in.
  const form = new Proxy({}, { get: () => "text" });
  for (const { template, data } of [...pages, ...formatSamples(path, pages), ...own]) {
    try {
      renderPage(
        path,
        template,
        { ...globals, ...functions, ...data, ...("otherInputs" in data && { form }) },
        ({ file }, scope, error) => {
          const known = rendered.get(file) ?? { names: new Set(["include", "hook"]) };
          for (const name of Object.keys(flatten(scope))) known.names.add(name);
          rendered.set(file, { ...known, error: known.error ?? error });
        },
      );
    } catch {
      // The observer has it.
    }
  }
}
