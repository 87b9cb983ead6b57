import { join, relative } from "node:path";
import { loadExtension } from "@lacewing/extensions";
import { extensionNames, product, type Settings } from "@lacewing/service/boot";
import { createTemplates, siteSkins } from "@lacewing/templating";
import { transformSync } from "esbuild";
import { checkPages } from "./check-pages.ts";
import { checkTagTemplates, checkWords } from "./check-words.ts";
import { checkOrigins } from "./origins.ts";
import { type Rendered, renderSamples, type Sample } from "./render-samples.ts";
import {
  type Finding,
  filesUnder,
  lineOf,
  pathIn,
  type Report,
  type SiteFile,
  siteFiles,
  textOf,
} from "./site-files.ts";

function checkSkins(home: string, report: Report): void {
  for (const { name, folder, sheets } of siteSkins(home)) {
    if (sheets.length === 0) report("error", folder, 1, `The skin ${name} has no style sheet`);
    for (const file of sheets) {
      const text = textOf(file);
      for (const { location, text: reason } of transformSync(text, { loader: "css", logLevel: "silent" }).warnings) {
        report("error", file, location?.line ?? 1, reason);
      }
      const outside = /(url\(|@import)\s*["']?(https?:)?\/\//;
      if (outside.test(text))
        report("warning", file, lineOf(text, outside), "The content security policy blocks other hosts");
    }
  }
}

/** Gives the samples that the extensions bring for their own templates. */
function checkExtensions(home: string, report: Report): Sample[] {
  return extensionNames(home).flatMap((name) => {
    const { hooks, failure } = loadExtension(join(home, "extensions", name));
    if (failure) report("error", failure.file, failure.line, failure.reason);
    return Object.entries(hooks.samples ?? {}).map(([template, data]) => ({ template, data }));
  });
}

/** Under the site's `templates/`, but in no folder that is looked in. */
function checkStrays(home: string, files: SiteFile[], report: Report): void {
  const folder = join(home, "templates");
  const isShipped = (path: string): boolean =>
    home === product.root && /^(samples\.json|[^/]+\/default\/|skins\/)/.test(path);
  for (const path of filesUnder(folder).filter((each) => !each.startsWith("skins/contrib/") && !isShipped(each))) {
    if (files.some(({ file }) => file === join(folder, path))) continue;
    report(
      "error",
      join(folder, path),
      1,
      "Nothing looks here. Overrides go in templates/<language>/custom/, skins in templates/skins/contrib/",
    );
  }
}

export async function check(settings: Settings, merge: boolean): Promise<void> {
  const { home } = settings;
  const findings: Finding[] = [];
  const report: Report = (level, file, line, text) => void findings.push({ level, file, line, text });
  checkOrigins(home, siteFiles(home), merge, report);

  const files = siteFiles(home);
  const templates = createTemplates(settings, () => {});
  const samples = checkExtensions(home, report);
  const rendered: Rendered = new Map();
  for (const language of new Set(files.map((file) => file.language)))
    renderSamples(templates, pathIn(home, language), samples, rendered);
  checkPages(settings, files, rendered, report);
  checkWords(templates, home, files, report);
  await checkTagTemplates(settings, templates.wordsFor(), files, report);
  checkSkins(home, report);
  checkStrays(home, files, report);

  findings.sort((a, b) => a.file.localeCompare(b.file) || a.line - b.line);
  for (const { level, file, line, text } of findings) console.log(`${relative(home, file)}:${line}: ${level}: ${text}`);
  const [errors = 0, warnings] = ["error", "warning"].map(
    (wanted) => findings.filter(({ level }) => level === wanted).length,
  );
  const checked = `files: ${files.length}, skins: ${siteSkins(home).length}, extensions: ${extensionNames(home).length}`;
  console.log(`Checked ${checked}. Errors: ${errors}, warnings: ${warnings}.`);
  if (errors > 0) process.exitCode = 1;
}
