import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { StartError } from "@lacewing/service/boot";
import { fileNameOf, type TemplateFile } from "@lacewing/templating";
import { closest } from "fastest-levenshtein";
import { diff3Merge } from "node-diff3";
import { filesUnder, pathIn, type Report, type SiteFile, shippedFolder, textOf } from "./site-files.ts";

/** Beside the overrides, so that it goes wherever they do. */
const originOf = (home: string, language: string, path: string): string =>
  join(home, "templates", language, "custom/.origins", path);

const shippedFile = (home: string, language: string, path: string): TemplateFile | undefined =>
  pathIn(home, language)
    .findAll(path)
    .find(({ shipped }) => shipped);

function copy(from: string, to: string): void {
  mkdirSync(dirname(to), { recursive: true });
  writeFileSync(to, readFileSync(from));
}

export function customize(
  home: string,
  given: string,
  { language, merged }: { language: string; merged?: boolean },
): string {
  if (!/^[a-z]{2,3}(-\w+)*$/.test(language))
    throw new StartError(`"${language}" is no language tag, such as de or pt-BR.`);
  const name = given.replace(/^(\.\/)?templates\/[\w-]+\/(default|custom)\//, "");
  const shipped = shippedFile(home, language, name) ?? shippedFile(home, language, fileNameOf(name));
  if (!shipped)
    throw new StartError(
      `There is no template ${name}. Did you mean ${closest(fileNameOf(name), filesUnder(shippedFolder()))}?`,
    );
  const target = join(home, "templates", language, "custom", shipped.path);
  if (merged && !existsSync(target)) throw new StartError(`There is no ${target}.`);
  if (!merged && existsSync(target)) throw new StartError(`${target} exists already, and is left as it is.`);
  copy(shipped.file, originOf(home, language, shipped.path));
  if (merged) return `${target} now counts as a copy of this release's template.`;
  copy(shipped.file, target);
  return `Copied to ${target}. Changes to it show at once.`;
}

/** Warns of each override whose shipped template has changed since it was copied or, with `merge`, brings that in. */
export function checkOrigins(home: string, files: SiteFile[], merge: boolean, report: Report): void {
  for (const { file, path, language } of files.filter(
    (each) => each.file.endsWith(`/custom/${each.path}`) && !each.extension,
  )) {
    const [origin, shipped] = [originOf(home, language, path), shippedFile(home, language, path)];
    if (!shipped || !existsSync(origin) || textOf(origin) === textOf(shipped.file)) continue;
    if (!merge) {
      report(
        "warning",
        file,
        1,
        'The shipped template has changed since this was copied. "lacewing check --merge" brings that in',
      );
      continue;
    }
    const [own = [], base = [], now = []] = [file, origin, shipped.file].map((each) => textOf(each).split("\n"));
    const regions = diff3Merge(own, base, now);
    const conflicts = regions.flatMap(({ conflict }) => conflict ?? []);
    for (const { aIndex } of conflicts) {
      const advice = `Compare ${origin} with ${shipped.file}, then run "lacewing customize ${path} --merged"`;
      report(
        "warning",
        file,
        aIndex + 1,
        `Conflict: you and this release have both changed this place, so the file is left alone. ${advice}`,
      );
    }
    if (conflicts.length > 0) continue;
    writeFileSync(
      file,
      regions.flatMap(({ ok }) => ok ?? []).join(readFileSync(file).includes("\r\n") ? "\r\n" : "\n"),
    );
    copy(shipped.file, origin);
    report("done", file, 1, "Merged the shipped template's changes");
  }
}
