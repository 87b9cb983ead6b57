import { createHash } from "node:crypto";
import type { ColumnTarget } from "@lacewing/contracts";
import { type ForeignBug, type Reading, Unreadable, unlessUnreadable } from "../foreign-bug.ts";
import type { ArchivedFile } from "../reading/read-archive.ts";
import { Spool } from "../reading/spool.ts";
import { Cells, columnsOf } from "./columns.ts";
import { openTable } from "./open-table.ts";
import { rowToBug } from "./row-to-bug.ts";
import { surveyTable } from "./survey-table.ts";

/** A table's further columns share one field, since nobody can use a form with thousands. */
const MOST_FIELDS = 100;

/** A row without an id is known by its summary, and by how many rows had that before it. */
function standInFor(cells: Cells, counts: Map<string, number>): string {
  const digest = createHash("sha256")
    .update(JSON.stringify([cells.text("product"), cells.text("summary")]))
    .digest("base64url")
    .slice(0, 16);
  counts.set(digest, (counts.get(digest) ?? 0) + 1);
  return `${digest} ${counts.get(digest)}`;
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

    const counts = new Map<string, number>();
    for await (const { cells: texts, line } of table.rows()) {
      const cells = new Cells(filled, texts);
      const { key, number } = cells.identity();
      const isAlone = texts.filter(Boolean).length === 1;
      const isTotal = /^(totals?|sum|summe|gesamt|итого|合計)\b:?$/iu.test(texts.find(Boolean) ?? "");
      const isNoBug = !key && !number && (!cells.text("summary") || (isAlone && (has("id") || has("key"))));
      if (isNoBug || isTotal || (isAlone && !cells.text("summary"))) {
        note("skipped", "notABugRow", { line, value: texts.filter(Boolean).join(" ").slice(0, 80) });
      } else if (texts.slice(columns.length).some(Boolean)) {
        note("failed", "rowTooWide", { line });
      } else {
        const reference = key ?? number ?? standInFor(cells, counts);
        yield* unlessUnreadable(key ?? number ?? `“${cells.text("summary").slice(0, 40)}”`, note, () =>
          rowToBug(cells, reference, survey, ownFields, reading),
        );
      }
    }
  } finally {
    spool.discard();
  }
}
