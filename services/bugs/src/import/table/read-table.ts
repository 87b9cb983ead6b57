import type { ColumnTarget } from "@lacewing/contracts";
import { type ForeignBug, type Reading, Unreadable, unlessUnreadable } from "../foreign-bug.ts";
import { digestOf } from "../matching/stamp.ts";
import type { ArchivedFile } from "../reading/read-archive.ts";
import { Spool } from "../reading/spool.ts";
import { Cells, type Column, columnsOf } from "./columns.ts";
import { openTable, type Table } from "./open-table.ts";
import { type RowIdentity, rowToBug } from "./row-to-bug.ts";
import { type Survey, surveyTable } from "./survey-table.ts";

/** A table's further columns share one field, since nobody can use a form with thousands. */
const MOST_FIELDS = 100;

/** A row without an id goes by its summary, and by how many rows had that before it. */
function identityOf(cells: Cells, columns: Column[], texts: string[], counts: Map<string, number>): RowIdentity {
  const values = columns.flatMap(({ header, place }) => (texts[place] ? `${header}\n${texts[place]}` : []));
  const digest = digestOf(JSON.stringify(values.sort()));
  const { key, number } = cells.identity();
  const id = key ?? number;
  if (id) return { reference: id, digest };
  const summaryDigest = digestOf(JSON.stringify([cells.text("product"), cells.text("summary")]));
  const count = (counts.get(summaryDigest) ?? 0) + 1;
  counts.set(summaryDigest, count);
  return { reference: `${summaryDigest} ${count}`, digest, summaryDigest };
}

interface Layout {
  columns: Column[];
  survey: Survey;
  /** The headers that get a field each. */
  ownFields: Set<string>;
}

async function* bugsIn(
  table: Table,
  { columns, survey, ownFields }: Layout,
  reading: Reading,
): AsyncIterable<ForeignBug> {
  const { note } = reading;
  const filled = columns.filter(({ place }) => survey.examples.has(place));
  const hasIds = columns.some(({ target }) => target === "id" || target === "key");
  const counts = new Map<string, number>();
  for await (const { cells: texts, line } of table.rows()) {
    const cells = new Cells(filled, texts);
    const { key, number } = cells.identity();
    const isAlone = texts.filter(Boolean).length === 1;
    const isTotal = /^(totals?|sum|summe|gesamt|итого|合計)\b:?$/iu.test(texts.find(Boolean) ?? "");
    const isNoBug = !key && !number && (!cells.text("summary") || (isAlone && hasIds));
    if (isNoBug || isTotal || (isAlone && !cells.text("summary"))) {
      note("skipped", "notABugRow", { line, value: texts.filter(Boolean).join(" ").slice(0, 80) });
    } else if (texts.slice(columns.length).some(Boolean)) {
      note("failed", "rowTooWide", { line });
    } else {
      const identity = identityOf(cells, filled, texts, counts);
      yield* unlessUnreadable(key ?? number ?? `“${cells.text("summary").slice(0, 40)}”`, note, () =>
        rowToBug(cells, identity, survey, ownFields, reading),
      );
    }
  }
}

/** The bugs in a CSV file, which is read several times: for its form, for what only all rows tell, and for its bugs. */
export async function* readTable(file: ArchivedFile, reading: Reading): AsyncIterable<ForeignBug> {
  const { note, options, folder } = reading;
  const spool = new Spool(folder);
  try {
    for await (const chunk of file.bytes) spool.write(chunk);
    const table = await openTable(spool, reading);
    if (!table || (table.known < 2 && !/\.[ct]sv$/i.test(file.name)))
      throw new Unreadable("notAnExport", {}, "skipped");
    const columns = columnsOf(table.headers, options);
    const survey = await surveyTable(table, columns, reading);
    const has = (target: ColumnTarget): boolean => columns.some((column) => column.target === target);
    if (!has("summary")) throw new Unreadable("noSummaryColumn", { values: table.headers.slice(0, 30).join(", ") });

    const filled = columns.filter(({ place }) => survey.examples.has(place));
    const custom = [...new Set(filled.flatMap(({ header, target }) => (target === "custom" ? header : [])))];
    if (custom.length > 0) note("warning", "newColumns", { values: custom.slice(0, MOST_FIELDS).join(", ") });
    if (custom.length > MOST_FIELDS) note("warning", "manyColumns", { count: custom.length - MOST_FIELDS });
    const ownFields = new Set(filled.map(({ header }) => header));
    for (const header of custom.slice(MOST_FIELDS)) ownFields.delete(header);

    const layout = { columns, survey, ownFields };
    await reading.onTable?.(bugsIn(table, layout, { ...reading, note: () => {} }));
    yield* bugsIn(table, layout, reading);
  } finally {
    spool.discard();
  }
}
