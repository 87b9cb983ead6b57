import { hookSummaries } from "@lacewing/extensions";
import { createTemplates } from "@lacewing/templating";
import { expect, test } from "vitest";
import { valuesIn } from "../../deploy/cli/src/customising/check-words.ts";
import { shippedHooks } from "../../deploy/cli/src/customising/list-hooks.ts";
import { temporaryFolder } from "../harness/index.ts";
import { filesIn, templates } from "./sources.ts";

/** The names that an INTERFACE comment gives a line of their own. */
function declaredIn(text) {
  const lines = text.split("-%>")[0].matchAll(/^ {2}((?:\w+(?:\([\w, ]*\))?, )*\w+(?:\([\w, ]*\))?):/gm);
  return Array.from(lines, ([, names]) => names.replace(/\(.*?\)/g, "").split(", ")).flat();
}

// Sites are written against every name in this file. Lines may be added to it, and none may ever go.
test("template paths, their variables and all hooks are those on the public list", async () => {
  const lines = [
    ...templates.flatMap(({ path, text }) => {
      const name = path.replace("templates/en/default/", "");
      return [`template ${name}`, ...declaredIn(text).map((variable) => `variable ${name} ${variable}`)];
    }),
    ...shippedHooks().flatMap(([template, hooks]) => hooks.map((hook) => `hook ${template} ${hook}`)),
    ...Object.keys(hookSummaries).map((name) => `code-hook ${name}`),
  ];
  await expect(`${lines.sort().join("\n")}\n`).toMatchFileSnapshot("public-api.txt");
});

test.each(["de", "fr"])("the language %s has every message, each with the values of the English one", (language) => {
  const [english, own] = ["en", language].map((each) =>
    JSON.parse(filesIn([`templates/${each}/default`], "messages.json")[0].text),
  );
  const { terms } = createTemplates({ home: temporaryFolder() }, expect.unreachable).wordsFor(language);
  const valuesOf = (message) => [...new Set(valuesIn(message))].filter((name) => !(name in terms)).sort();
  expect(Object.keys(own)).toEqual(Object.keys(english));
  for (const key of Object.keys(english)) expect.soft(valuesOf(own[key]), key).toEqual(valuesOf(english[key]));
});
