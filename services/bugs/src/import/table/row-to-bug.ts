import type { ColumnTarget, ForeignPerson } from "@lacewing/contracts";
import { opposites } from "../../links/mirror-links.ts";
import {
  type ForeignBug,
  foreignBug,
  type Note,
  nobody,
  type Reading,
  type Reference,
  UNNAMED_PRODUCT,
} from "../foreign-bug.ts";
import { parseTime } from "../reading/parse-time.ts";
import { hasNoHour, parseDay } from "../reading/read-clock.ts";
import { isOpenStatus } from "../statuses.ts";
import { type Cells, referenceOf } from "./columns.ts";
import { splitComments } from "./split-comments.ts";
import type { Survey } from "./survey-table.ts";

/** Any other value keeps a bug private, in whatever language it is. */
const PUBLIC =
  /^(0|n|no|false|falsch|faux|nein|non|não|nee|nie|ne|нет|いいえ|否|아니오|public|publique|öffentlich|p[úu]blic[ao]|pubblico|публичная|общая|公開|公开)$/i;
/** MantisBT's resolutions of bugs that are not resolved. */
const NO_RESOLUTION = /^(open|reopened|offen|ouvert|abierta)$/i;
const TOGETHER = "Other columns";

function personOf(text: string): ForeignPerson {
  const start = text.lastIndexOf("<");
  const address = start >= 0 && text.endsWith(">") ? text.slice(start + 1, -1) : "";
  if (/^[^\s@]+@\S+$/.test(address)) return { login: address, name: text.slice(0, start).trim().replace(/^"|"$/g, "") };
  return { login: text, name: /\s/.test(text) ? text : "" };
}

/** Jira writes a custom field's header as `Custom field (Story Points)`. */
const fieldNameOf = (header: string): string =>
  /^(?:Custom field|Benutzerdefinierte[s]? Feld(?:er)?|Champs? personnalisés?|Campo personalizado) \((.+)\)$/i.exec(
    header.normalize("NFKC"),
  )?.[1] ?? header;

function othersOf(cells: Cells, ownFields: Set<string>): Map<string, string[]> {
  const { key, number } = cells.identity();
  const links = (["dependsOn", "blocks", "related", "duplicateOf"] as const).flatMap((target) => cells.entries(target));
  const unread = [
    ...cells.entries("custom"),
    ...[...cells.entries("id"), ...cells.entries("key")].filter(
      ({ text }) => ![key, number].includes(referenceOf(text) ?? ""),
    ),
    ...links.filter(({ text }) => text.split(/[\s,;]+/).some((each) => each && !referenceOf(each))),
  ];
  const others = new Map<string, string[]>();
  const together: string[] = [];
  for (const { header, text } of unread) {
    const name = fieldNameOf(header);
    if (!ownFields.has(header)) together.push(`${header}: ${text}`);
    else if (!others.get(name)?.push(text)) others.set(name, [text]);
  }
  if (together.length > 0) others.set(TOGETHER, [[...(others.get(TOGETHER) ?? []), ...together].join("\n")]);
  return others;
}

function statusOf(cells: Cells, resolution: string[], note: Note): ForeignBug["status"] {
  const isResolved = resolution.length > 0 || cells.text("closedAt") !== "";
  const name = cells.text("status") || (isResolved ? "RESOLVED" : "UNCONFIRMED");
  const open = isOpenStatus(cells.text("statusCategory")) ?? isOpenStatus(name);
  if (open === undefined) note("warning", "statusGuessed", { name, open: String(!isResolved) });
  return { name, open: open ?? !isResolved };
}

export type RowIdentity = { reference: Reference } & Omit<NonNullable<ForeignBug["row"]>, "isMereDay">;

/** `ownFields` are the headers that get a field each. The values of any others share one. */
export function rowToBug(
  cells: Cells,
  { reference, digest, summaryDigest }: RowIdentity,
  survey: Survey,
  ownFields: Set<string>,
  reading: Reading,
): ForeignBug {
  const { options, note } = reading;
  const time = (target: ColumnTarget, text = cells.text(target)): string | null =>
    text ? parseTime(text, { ...options, dateOrder: survey.orders.get(target) }, note) : null;
  const person = (target: ColumnTarget): ForeignPerson | null =>
    cells.text(target) ? personOf(cells.text(target)) : null;
  const [created, updated, closedAt] = [time("createdAt"), time("updatedAt"), time("closedAt")];
  if (!created) note("warning", "undated");
  const createdAt = created ?? updated ?? closedAt ?? new Date().toISOString();
  const reporter = person("reporter") ?? nobody();
  const { key, number } = cells.identity();
  const resolution = cells.texts("resolution").filter((text) => !NO_RESOLUTION.test(text));
  const links = { dependsOn: cells.links("dependsOn"), blocks: cells.links("blocks"), related: cells.links("related") };
  for (const { field, from } of survey.linksTo.get(reference) ?? []) links[opposites[field]].push(from);
  const comments = cells
    .texts("comment")
    .flatMap(splitComments)
    .map(({ when, who, ...said }, index) => ({
      ...{ ...said, number: index + 1, at: time("comment", when) ?? createdAt, attachment: null },
      author: who ? personOf(survey.accounts.get(who) ?? who) : nobody(),
    }));
  const description = {
    number: 0,
    author: reporter,
    at: createdAt,
    text: cells.text("description"),
    private: false,
    attachment: null,
  };
  const single = ["component", "version", "milestone", "priority", "severity", "platform", "os"] as const;
  const deadline = cells.text("deadline");
  return foreignBug(
    {
      ...{
        source: options.source ?? "table",
        reference,
        number,
        key,
        linkedNumbers: survey.numbers,
        undated: !created,
        reporter,
      },
      product:
        cells.text("product") ||
        cells.text("productKey") ||
        options.product ||
        key?.replace(/-\d+$/, "") ||
        UNNAMED_PRODUCT,
      row: { digest, summaryDigest, isMereDay: hasNoHour(cells.text("createdAt")) },
      summary: cells.text("summary"),
      status: statusOf(cells, resolution, note),
      options: {
        ...Object.fromEntries(single.map((field) => [field, cells.texts(field)])),
        resolution,
        keywords: cells.items("keywords"),
      },
      ...{ assignee: person("assignee"), qaContact: person("qaContact"), cc: cells.items("cc").map(personOf) },
      ...{ groups: cells.items("groups"), aliases: cells.items("alias"), others: othersOf(cells, ownFields) },
      links: { ...links, duplicateOf: cells.links("duplicateOf") },
      comments: [...(description.text ? [description] : []), ...comments],
      plain: {
        ...{
          updatedAt: updated ?? closedAt ?? createdAt,
          closedAt,
          url: cells.text("url") || null,
          whiteboard: cells.text("whiteboard") || null,
        },
        deadline: deadline ? parseDay(deadline, survey.orders.get("deadline")) : null,
        private: cells.texts("private").some((text) => !PUBLIC.test(text)),
      },
    },
    createdAt,
  );
}
