// The form under an import's preview: what it holds, what its sender means by it, and whether that was previewed.
import { type ImportOptions, listed, type StagedImport } from "@lacewing/contracts";
import type { Question } from "../pages/confirm.ts";
import { ownChanges } from "../pages/own-changes.ts";
import type { Page } from "../pages/page.ts";

const TEXT_OPTIONS = ["encoding", "timeZone", "dateOrder", "product", "source"] as const;

interface Inputs {
  texts: Record<string, string>;
  /** What each column is read as, by its header. */
  targets: Record<string, string>;
  same: string[];
  allSame: boolean;
}

export function heldInputs({ options, result }: StagedImport): Inputs {
  return {
    texts: Object.fromEntries(TEXT_OPTIONS.map((name) => [name, options[name] ?? ""])),
    targets: Object.fromEntries(result?.columns.map(({ name, target }) => [name, target]) ?? []),
    same: options.same ?? [],
    allSame: options.unclear === "same",
  };
}

/** The options of the last run, with what the sender changed in their form. A script's post gives all of them. */
export function sentOptions(page: Page, staged: StagedImport): ImportOptions {
  const { form } = page;
  const sentTargets = form.all("target");
  const sent: Inputs = {
    texts: Object.fromEntries(TEXT_OPTIONS.map((name) => [name, form.text(name).trim()])),
    targets: Object.fromEntries(form.all("column").map((name, place) => [name, sentTargets[place] ?? ""])),
    same: form.all("same"),
    allSame: form.has("allSame"),
  };
  const held = heldInputs(staged);
  // The form has no input for the columns past its limit.
  if (form.has("drawnWith")) sent.targets = { ...held.targets, ...sent.targets };
  const { texts, targets, same, allSame } = { ...held, ...ownChanges(page, sent, held) };
  return {
    ...Object.fromEntries(Object.entries(texts).filter(([, text]) => text !== "")),
    unclear: allSame ? "same" : undefined,
    same,
    columns: Object.entries(targets).map(([name, target]) => `${name}=${target}`),
  };
}

/** The preview lists what an import will do. So there is a question only if the options are not those previewed. */
export function askToImport({ words }: Page, staged: StagedImport, options: ImportOptions): Question | null {
  const { texts, targets } = heldInputs(staged);
  const previewed = new Set(Object.entries(targets).map(([name, target]) => `${name}=${target}`));
  const remapped = options.columns?.filter((column) => !previewed.has(column)) ?? [];
  const differing = [
    ...remapped.map((column) => column.slice(0, column.lastIndexOf("="))),
    ...TEXT_OPTIONS.filter((name) => (options[name] ?? "") !== texts[name]).map((name) =>
      words.t(name === "dateOrder" ? "input.dateOrder" : `imports.option.${name}`),
    ),
  ];
  if (differing.length === 0) return null;
  return {
    title: words.t("confirm.import", { name: staged.name }),
    action: words.t("admin.import.title"),
    effects: [words.t("effect.notPreviewed", { names: listed(differing) })],
    final: true,
  };
}
