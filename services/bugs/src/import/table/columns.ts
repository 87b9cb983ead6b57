import { type ColumnTarget, type ImportOptions, nameKey } from "@lacewing/contracts";
import { type ForeignBug, isUsableNumber, type Reference, splitList } from "../foreign-bug.ts";
import { targetFinder } from "./headers.ts";

export interface Column {
  header: string;
  place: number;
  target: ColumnTarget;
}

/** These can stand several times. Of any other, a second column becomes a field of its own. */
const REPEATING: ColumnTarget[] = [
  "comment",
  "keywords",
  "cc",
  "groups",
  "dependsOn",
  "blocks",
  "related",
  "private",
  "custom",
  "ignore",
];

export function columnsOf(headers: string[], options: ImportOptions): Column[] {
  const targetOf = targetFinder(options);
  const isChosen = (header: string): boolean =>
    options.columns?.some((each) => nameKey(each).startsWith(`${nameKey(header)}=`)) ?? false;
  const columns = headers.map((text, place): Column => {
    const header = text || `Column ${place + 1}`;
    return { header, place, target: targetOf(header) ?? "custom" };
  });
  const taken = new Set<ColumnTarget>();
  for (const column of columns.toSorted((a, b) => Number(isChosen(b.header)) - Number(isChosen(a.header)))) {
    if (taken.has(column.target) && !REPEATING.includes(column.target)) column.target = "custom";
    taken.add(column.target);
  }
  return columns;
}

const UNSET =
  /^(-{2,3}|\((none|leer|aucun)\)|unassigned|nicht zugewiesen|non assigné|non attribué|sin asignar|unresolved|nicht erledigt|non résolu)?$/i;

/** A row's values by what their columns are read as. */
export class Cells {
  private readonly byTarget = new Map<ColumnTarget, { header: string; text: string }[]>();

  constructor(columns: Column[], cells: string[]) {
    for (const { header, place, target } of columns) {
      // Spreadsheets are kept from reading a cell as a formula, or as a number, in these two ways.
      const text = (cells[place] ?? "").replace(/^'(?=[=+@-])|^="(.*)"$/, "$1");
      if (UNSET.test(text) && !(text && ["summary", "description", "comment"].includes(target))) continue;
      if (!this.byTarget.get(target)?.push({ header, text })) this.byTarget.set(target, [{ header, text }]);
    }
  }

  entries(target: ColumnTarget): { header: string; text: string }[] {
    return this.byTarget.get(target) ?? [];
  }

  texts(target: ColumnTarget): string[] {
    return this.entries(target).map(({ text }) => text);
  }

  text(target: ColumnTarget): string {
    return this.texts(target)[0] ?? "";
  }

  items(target: ColumnTarget, separator = /[,;\n]/): string[] {
    return this.texts(target).flatMap((text) => splitList(text, separator));
  }

  /** The key and the number, from whichever of the two columns holds them. */
  identity(): { key?: string; number: number | null } {
    const references = [this.text("key"), this.text("id")].map(referenceOf);
    return {
      key: references.find((each) => typeof each === "string"),
      number: references.find((each) => typeof each === "number") ?? null,
    };
  }

  links(target: keyof ForeignBug["links"]): Reference[] {
    return this.items(target, /[\s,;]+/).flatMap((text) => referenceOf(text) ?? []);
  }
}

const LONGEST_REFERENCE = 50;

/** A spreadsheet may have written a number with separators or decimals. */
export function referenceOf(given: string): Reference | undefined {
  if (given.length > LONGEST_REFERENCE) return undefined;
  const text = given.normalize("NFKC");
  if (/^\d(\.\d+)?e\+?\d+$/i.test(text)) return isUsableNumber(Number(text)) ? Number(text) : undefined;
  if (/^[a-z]\w{0,31}-\d{1,15}$/i.test(text)) return text.toUpperCase();
  const digits = text.replace(/^[#']|[.,]0{1,2}$/g, "").replace(/(?<=\d)[\s,.'’](?=\d{3}\b)/g, "");
  return (/^\d{1,15}$/.test(digits) && Number(digits)) || undefined;
}
