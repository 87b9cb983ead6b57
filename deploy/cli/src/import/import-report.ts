import type { ImportCounts, ImportNote, ImportResult } from "@lacewing/contracts";
import type { Words } from "@lacewing/templating";
import { importSummary } from "@lacewing/templating";

/** A warning that many files share is listed for this many, and counted for the rest. */
const WARNINGS_OF_A_KIND = 20;

/** A file's name, or a value from it, must not be able to steer the terminal. */
const printable = (text: string): string => text.replace(/\p{Cc}/gu, "?");

function noteLines({ t }: Words, notes: ImportNote[], kind: ImportNote["kind"]): string[] {
  const own = notes.filter((note) => note.kind === kind);
  if (own.length === 0) return [];
  const lines = [...new Set(own.map(({ code }) => code))].flatMap((code) => {
    const alike = own.filter((note) => note.code === code);
    const listed = kind === "warning" ? alike.slice(0, WARNINGS_OF_A_KIND) : alike;
    const rest = alike.length > listed.length ? [t("import.more", { count: alike.length - listed.length })] : [];
    return [...listed.map(({ file, parameters }) => printable(`${file}: ${t(`import.${code}`, parameters)}`)), ...rest];
  });
  return ["", t(`import.heading.${kind}`, { count: own.length }), ...lines.map((line) => `  ${line}`)];
}

export function importReport(words: Words, counts: ImportCounts, notes: ImportNote[]): string {
  const listed = (["warning", "skipped", "failed"] as const).flatMap((kind) => noteLines(words, notes, kind));
  return [...listed, "", ...importSummary(words, counts)].join("\n");
}

export function unclearLines({ t }: Words, { unclear }: ImportResult): string[] {
  const rows = unclear
    .filter(({ same }) => !same)
    .map(({ row, summary, earlier }) => {
      const text = earlier
        ? t("imports.unclear.row", { summary, key: earlier.key, earlier: earlier.summary })
        : t("imports.unclear.hiddenRow", { summary });
      return printable(`  ${row === summary ? "" : `${row}: `}${text}?`);
    });
  return rows.length > 0 ? ["", t("imports.unclear.title"), ...rows] : [];
}

export function dryRunReport(words: Words, result: ImportResult): string {
  const { t } = words;
  const { columns, preview } = result;
  const lines = [
    ...unclearLines(words, result),
    ...(columns.length > 0
      ? ["", t("imports.columns"), ...columns.map(({ name, target }) => `  ${name} → ${target}`)]
      : []),
    ...(preview.length > 0
      ? ["", t("imports.firstBugs"), ...preview.map((bug) => `  ${Object.values(bug).join(" | ")}`)]
      : []),
  ];
  return [...lines.map(printable), "", t("import.dryRun")].join("\n");
}
