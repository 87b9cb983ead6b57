import type { ImportCounts, ImportNote } from "@lacewing/contracts";
import type { Words } from "@lacewing/templating";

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
  const { t } = words;
  const { products, ...others } = counts;
  // `bugs` and `products` are terms in a message.
  const values = { ...others, bugs: words.terms.bugs, bugCount: counts.bugs, productCount: products };
  return [
    ...(["warning", "skipped", "failed"] as const).flatMap((kind) => noteLines(words, notes, kind)),
    "",
    t("import.imported", values),
    t("import.created", values),
    ...(counts.alreadyImported > 0 ? [t("import.alreadyImported", values)] : []),
    ...(counts.groups > 0 ? [t("import.groupsAreEmpty")] : []),
  ].join("\n");
}
