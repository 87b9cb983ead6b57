import { gridOf, isProblem, ops, savedReportPath, searchToShow } from "@lacewing/contracts";
import { csvOf } from "@lacewing/templating";
import type { Sources } from "../needs.ts";
import type { Delivery } from "../queue/delivery-model.ts";
import { unlessHidden } from "../unless-hidden.ts";
import type { Letter } from "./letter.ts";
import { recipientOf, writeNotice } from "./write-notices.ts";

const MOST_LINES = 60;

/** Columns of text that line up in a fixed font. */
function asText(rows: string[][]): string {
  const widths = (rows[0] ?? []).map((_, place) => Math.max(...rows.map((row) => row[place]?.length ?? 0)));
  const pad = (text: string, place: number): string =>
    place === 0 ? text.padEnd(widths[0] ?? 0) : text.padStart(widths[place] ?? 0);
  return rows.map((row) => row.map(pad).join("  ")).join("\n");
}

/** The report is run as its owner, when the mail is sent. One that no longer runs says why. */
export async function writeReportMail(sources: Sources, delivery: Delivery): Promise<Letter | undefined> {
  const { client } = sources.bus;
  const recipient = await recipientOf(sources, delivery);
  const saved =
    recipient && (await unlessHidden(client.call(ops.getSavedReport, { id: delivery.report ?? "" }, recipient.token)));
  if (!recipient || !saved) return undefined;

  const values = { reportName: saved.name, reportLink: sources.settings.baseUrl + savedReportPath(saved) };
  const words = sources.templates.wordsFor(recipient.language);
  const q = searchToShow(saved.report.q, saved.namesLeftOut);
  const aboutSearch = [
    ...(q ? [words.t("report.searchIs", { q })] : []),
    ...(saved.namesLeftOut ? [words.t("report.ownNamesLeftOut")] : []),
  ];
  try {
    const report = await client.call(ops.getReport, saved.report, recipient.token);
    const rows = gridOf(report);
    const warning = report.incomplete ? [words.t("report.incomplete")] : [];
    const numbers = asText(rows.length > MOST_LINES ? [...rows.slice(0, MOST_LINES), ["…"]] : rows);
    const caption = report.caption ? [report.caption] : [];
    const table = [...aboutSearch, ...(report.warnings ?? []), ...warning, ...caption, numbers].join("\n\n");
    const csv = csvOf([...rows, ...warning.map((text) => [text])]);
    const attachments = [
      { filename: `${report.kind}.csv`, contentType: "text/csv; charset=utf-8", content: Buffer.from(csv) },
    ];
    return { ...(await writeNotice(sources, delivery, recipient, { ...values, table })), attachments };
  } catch (error) {
    if (!isProblem(error, 400, 404)) throw error;
    return writeNotice(sources, delivery, recipient, {
      ...values,
      table: [...aboutSearch, words.describe(error)].join("\n\n"),
    });
  }
}
