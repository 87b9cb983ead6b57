import { join } from "node:path";
import { isProblem, type TemplateKind, templateOperations } from "@lacewing/contracts";
import type { Settings } from "@lacewing/service";
import { compileTags, parseTags, parseTexts, type Templates, type Words } from "@lacewing/templating";
import { closest } from "fastest-levenshtein";
import { IntlMessageFormat } from "intl-messageformat";
import { asOperator, type Operating } from "../installation/as-operator.ts";
import { findInstallation } from "../installation/find-installation.ts";
import { reasonOf } from "../reason-of.ts";
import { lineOf, pathIn, type Report, type SiteFile, shippedFolder, textOf } from "./site-files.ts";

type Elements = ReturnType<IntlMessageFormat["getAst"]>;

/** The names that a message has between braces. It throws when the message is not well-formed. */
export function valuesIn(message: string): string[] {
  const walk = (elements: Elements): string[] =>
    elements.flatMap((each) => [
      ...("value" in each && each.type !== 0 ? [each.value] : []),
      ...("options" in each ? Object.values(each.options).flatMap(({ value }) => walk(value)) : []),
    ]);
  return walk(new IntlMessageFormat(message, "en", undefined, { ignoreTag: true }).getAst());
}

export function checkWords(templates: Templates, home: string, files: SiteFile[], report: Report): void {
  const shipped: Record<string, string> = JSON.parse(textOf(join(shippedFolder(), "messages.json")));
  const ownTemplates = files
    .filter(({ path }) => !path.endsWith(".json") && !path.startsWith("assets/"))
    .map(({ file }) => textOf(file))
    .join();
  for (const { file, path, language, extension } of files.filter((each) =>
    ["messages.json", "global/variables.json"].includes(each.path),
  )) {
    const text = textOf(file);
    const texts = parseTexts(file, text, (_file, line, reason) => report("error", file, line ?? 1, reason));
    const { terms } = templates.wordsOn(pathIn(home, language));
    for (const [key, message] of path === "messages.json" ? Object.entries(texts) : []) {
      const line = lineOf(text, JSON.stringify(key));
      const original = Object.hasOwn(shipped, key) ? shipped[key] : undefined;
      try {
        const unknown = valuesIn(message).find(
          (name) => original && !(name in terms) && !valuesIn(original).includes(name),
        );
        if (unknown) report("error", file, line, `The message ${key} has no value {${unknown}}`);
      } catch (error) {
        report("error", file, line, `The message ${key} is not well-formed: ${reasonOf(error)}`);
      }
      if (!original && !extension && !ownTemplates.includes(key) && !key.startsWith("skin.")) {
        report(
          "warning",
          file,
          line,
          `Nothing uses the message ${key}. Did you mean ${closest(key, Object.keys(shipped))}?`,
        );
      }
    }
  }
}

/** The tags that a site's fields add are known only while it runs. Until then the form alone is checked. */
export async function checkTagTemplates(
  settings: Settings,
  words: Words,
  files: SiteFile[],
  report: Report,
): Promise<void> {
  const own = files.filter(({ path }) => /^(notifications|relnotes)\//.test(path) && !path.endsWith(".ejs"));
  for (const { file, path } of own) {
    const [kind, ...rest] = path.split("/") as [TemplateKind, ...string[]];
    const listing = ({ client, token }: Operating) => client.call(templateOperations[kind].listTemplates, {}, token);
    const known =
      rest.length === 1 &&
      (await findInstallation(settings)
        .then(() => asOperator(listing))
        .catch(() => undefined));
    try {
      const parsed = parseTags(path, textOf(file));
      if (known) compileTags(parsed, { words, tags: known.tags, lists: known.lists });
      else if (rest.length === 1) report("warning", file, 1, "Its tags' names are checked only while the site runs");
    } catch (error) {
      if (!isProblem(error)) throw error;
      report("error", file, Number(error.parameters.line ?? 1), words.describe(error));
    }
  }
}
