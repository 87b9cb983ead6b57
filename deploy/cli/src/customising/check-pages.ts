import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import type { Settings } from "@lacewing/service";
import {
  asFormat,
  compiledPage,
  contentTypesOf,
  formatStubs,
  hooksIn,
  stubOf,
  TemplateError,
  typeOfTemplate,
} from "@lacewing/templating";
import { closest } from "fastest-levenshtein";
import { hookFileOf, shippedHooks } from "./list-hooks.ts";
import type { Rendered } from "./render-samples.ts";
import { filesUnder, lineOf, type Report, type SiteFile, shippedFolder, textOf } from "./site-files.ts";

const shippedPaths = (): string[] => filesUnder(shippedFolder());

function checkHookPath({ file, path }: SiteFile, files: SiteFile[], report: Report): boolean {
  const own = files
    .filter((each) => each.path.endsWith(".ejs"))
    .map((each): [string, string[]] => [each.path, hooksIn(textOf(each.file))]);
  const places = [...shippedHooks(), ...own].flatMap(([template, hooks]) => hooks.map((hook) => ({ template, hook })));
  const isIn = ({ template, hook }: (typeof places)[number]): boolean =>
    path === hookFileOf(template, hook) ||
    (dirname(path) === `hook/${stubOf(template)}/${hook}` && path.endsWith(`.${typeOfTemplate(template)}.ejs`));
  if (places.some(isIn)) return true;
  const nearest = closest(
    path,
    places.map(({ template, hook }) => hookFileOf(template, hook)),
  );
  report("error", file, 1, `It matches no hook. Did you mean ${nearest}?`);
  return false;
}

/** Whether anything leads to a file: a shipped one that it overrides, a request, a setting or another template. */
function isUsed({ path, extension }: SiteFile, files: SiteFile[], settings: Settings): boolean {
  const format = formatStubs.map((stub) => asFormat(stub, path)).find(Boolean);
  if (format) return contentTypesOf(settings).has(format.ctype);
  if (shippedPaths().includes(path) || /^(assets\/|(notifications|relnotes)\/[^/]+$)/.test(path)) return true;
  const code = extension
    ? filesUnder(join(settings.home, "extensions", extension)).filter((each) =>
        /^(?!node_modules).*\.[cm]?[jt]s$/.test(each),
      )
    : [];
  const naming = [
    ...files.filter((each) => each.path.endsWith(".ejs") && each.path !== path).map(({ file }) => file),
    ...code.map((each) => join(settings.home, "extensions", extension ?? "", each)),
  ];
  return naming.some((file) => textOf(file).includes(stubOf(path)));
}

/** An optional variable is in the INTERFACE comment even where no sample has it. */
function declaredFor({ path }: SiteFile): string {
  const file = join(shippedFolder(), path);
  return existsSync(file) ? (textOf(file).split("-%>")[0] ?? "") : "";
}

function checkTemplate(found: SiteFile, rendered: Rendered, report: Report): void {
  const { file } = found;
  const text = textOf(file);
  for (const raw of text.matchAll(
    /<%-\s*(?!\s|(?:include|hook|json|xml|csv|urlPart)\(|comment\.html\b|previewHtml\b)(.{0,40}?)\s*(?:-?%>|$)/gm,
  )) {
    report(
      "warning",
      file,
      text.slice(0, raw.index).split("\n").length,
      `Raw output: ${raw[1]} is not escaped. Use <%= unless it is safe HTML`,
    );
  }
  try {
    const { variables } = compiledPage(found);
    const { names, error } = rendered.get(file) ?? {};
    const isThere = (name: string): boolean =>
      !names ||
      names.has(name) ||
      name in globalThis ||
      text.includes(`typeof ${name}`) ||
      text.includes(`locals.${name}`) ||
      new RegExp(`^  (\\w+, )*${name.replaceAll("$", "\\$")}[,:]`, "m").test(declaredFor(found));
    const missing = [...variables].filter(([name]) => !isThere(name));
    for (const [name, line] of missing) report("error", file, line, `There is no variable ${name} here`);
    if (error && !missing.some(([name]) => error.reason.startsWith(`${name} is not defined`))) throw error;
  } catch (error) {
    if (!(error instanceof TemplateError)) throw error;
    if (error.file === file) report("error", file, error.line, error.reason);
    else report("error", file, lineOf(text, /include\(/), `${error.reason}, in ${error.file}:${error.line}`);
  }
}

export function checkPages(settings: Settings, files: SiteFile[], rendered: Rendered, report: Report): void {
  for (const found of files) {
    if (found.path.startsWith("hook/")) checkHookPath(found, files, report);
    else if (!isUsed(found, files, settings)) {
      const isFormat = formatStubs.some((stub) => asFormat(stub, found.path));
      const advice = isFormat
        ? "Add its type to contentTypes in lacewing.yaml"
        : `Did you mean ${closest(found.path, shippedPaths())}?`;
      report("error", found.file, 1, `It matches no template, and nothing includes it. ${advice}`);
    }
    if (found.path.endsWith(".ejs")) checkTemplate(found, rendered, report);
  }
}
