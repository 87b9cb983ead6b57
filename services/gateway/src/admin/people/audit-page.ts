import { configurationChange, type EventType, events, isProblem, ops } from "@lacewing/contracts";
import { Display } from "../../fields/display.ts";
import type { Page } from "../../pages/page.ts";
import { AuditSentences } from "./audit-sentences.ts";

const kinds = Object.values<EventType>(events).flatMap(({ data, type }) =>
  data === configurationChange ? (type.split(".")[2] ?? []) : [],
);

/** Who the `lacewing` command acts as. */
const OPERATOR = "operator";

export async function showAudit(page: Page): Promise<void> {
  const filter = { actor: page.query("actor")?.trim() || undefined, kind: page.query("kind") || undefined };
  const [display, { items, next }] = await Promise.all([
    Display.of(page),
    page.call(ops.listAudit, { ...filter, cursor: page.query("cursor") }).catch((error: unknown) => {
      if (!isProblem(error, 404)) throw error;
      page.problem = error;
      return { items: [], next: null };
    }),
  ]);
  const sentences = new AuditSentences(display, items);
  const entries = items.map((entry) => {
    const actor = entry.actor ? display.person(entry.actor) : null;
    const isCommand = entry.actor === OPERATOR && !display.directory.findPerson(OPERATOR);
    const actorName = isCommand ? page.t("audit.operator") : (actor?.name ?? page.words.terms.siteName ?? "");
    return {
      ...entry,
      actor,
      sentence: sentences.sentence(entry, actorName),
      details: sentences.details(entry),
      changes: entry.changes
        .filter(({ from, to }) => from !== null || to !== false)
        .map(({ field, from, to }) => ({ field, from: sentences.textOf(field, from), to: sentences.textOf(field, to) }))
        .filter(({ field, from, to }) => field === "password" || from !== to),
    };
  });
  const older = next && page.url("/admin/audit", { ...filter, cursor: next });
  await page.render("admin/audit", { entries, filter, kinds: [...new Set(kinds)], older });
}
