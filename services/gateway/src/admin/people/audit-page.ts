import { configurationChange, type EventType, events, isProblem, isUnset, ops } from "@lacewing/contracts";
import { Display } from "../../fields/display.ts";
import type { Page } from "../../pages/page.ts";

const kinds = Object.values<EventType>(events).flatMap(({ data, type }) =>
  data === configurationChange ? (type.split(".")[2] ?? []) : [],
);

/** A stored value in words: ids as the names that they have now, and lists and maps with commas. */
function textOf(display: Display, value: unknown): string {
  const { catalog, directory, page } = display;
  if (isUnset(value)) return "";
  if (typeof value === "boolean") return page.t(value ? "value.yes" : "value.no");
  if (Array.isArray(value)) return value.map((item) => textOf(display, item)).join(", ");
  if (typeof value === "object") {
    const parts = Object.entries(value ?? {}).map(
      ([name, part]) => `${textOf(display, name)}: ${textOf(display, part)}`,
    );
    return parts.join(" ");
  }
  const id = String(value);
  const named =
    catalog.option(id) ?? catalog.product(id) ?? catalog.field(id) ?? directory.person(id) ?? directory.group(id);
  return named?.name ?? id;
}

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
  const entries = items.map((entry) => ({
    ...entry,
    actor: entry.actor && display.person(entry.actor),
    changes: entry.changes
      .filter(({ from, to }) => from !== null || to !== false)
      .map(({ field, from, to }) => ({ field, from: textOf(display, from), to: textOf(display, to) }))
      .filter(({ field, from, to }) => field === "password" || from !== to),
  }));
  const older = next && page.url("/admin/audit", { ...filter, cursor: next });
  await page.render("admin/audit", { entries, filter, kinds: [...new Set(kinds)], older });
}
