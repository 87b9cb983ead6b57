import { isAtLeast, roleIn } from "@lacewing/access";
import { type BugView, conflict, isProblem, type Option, ops } from "@lacewing/contracts";
import { join, parseQuery, printQuery, type Query, termOf } from "@lacewing/query";
import type { ViewData } from "@lacewing/templating";
import { Display } from "../fields/display.ts";
import type { Page } from "../pages/page.ts";
import { cardOf } from "./card.ts";
import { followFilterBar, searchForm, unlessMistaken } from "./search-form.ts";

const CARDS = 40;
const PATH = "/bugs/board";

function cardOn(display: Display, bug: BugView): ViewData {
  const { page, catalog } = display;
  const role = roleIn(page.caller, catalog.findProduct(bug.product)?.id ?? "");
  return { ...cardOf(display, bug), revision: bug.revision, movable: isAtLeast(role, "customer") };
}

async function columnOf(display: Display, query: Query, status: Option): Promise<ViewData | []> {
  const { page, catalog } = display;
  // A card that was just moved is then at the top of its new column.
  const sort = query.sort.length > 0 ? query.sort : [{ name: "updated", descending: true }];
  const q = printQuery({ root: join("and", [query.root, termOf("status", status.name)]), sort });
  const { items, total, totalIsExact, next } = await page.call(ops.searchBugs, { q, limit: CARDS, count: "capped" });
  if (status.retired && total === 0) return [];
  const targets = (status.transitions ?? []).flatMap(({ to }) => catalog.option(to) ?? []);
  return {
    ...{ status: status.name, look: display.statusLook(status.name), total, totalIsExact },
    targets: targets.flatMap(({ name, retired }) => (retired ? [] : name)),
    cards: items.map((bug) => cardOn(display, bug)),
    moreHref: next && page.url("/bugs", { q }),
  };
}

async function columnsOf(display: Display, q: string): Promise<ViewData[]> {
  // Asked as it was typed, so that a mistake's position is one in the box.
  await display.page.call(ops.searchBugs, { q, limit: 1, count: "none" });
  const statuses = display.catalog.optionsOf("status").toSorted((a, b) => Number(b.open) - Number(a.open));
  const query = parseQuery(q);
  return (await Promise.all(statuses.map((status) => columnOf(display, query, status)))).flat();
}

export async function showBoard(page: Page): Promise<void> {
  const { form, problem } = page;
  const state = { q: page.query("q") ?? "", columns: [] };
  if (await unlessMistaken(page, async () => followFilterBar(page, PATH, state))) return;
  const display = await Display.of(page);
  const columns = await unlessMistaken(page, () => columnsOf(display, state.q));
  const needsComment = problem?.code === "transitionNeedsComment" || (problem && form.optional("comment"));
  await page.render("list/board", {
    search: searchForm(display, PATH, state),
    columns: columns ?? null,
    action: page.url(PATH, { q: state.q }),
    listHref: page.url("/bugs", { q: state.q }),
    pending: needsComment ? { move: form.text("move"), bug: moveOf(page).bug, comment: form.text("comment") } : null,
  });
}

/** One button carries all of a move: the bug's key, the revision that was shown, and the new status. */
function moveOf({ form }: Page): { bug: string; revision: number; status: string } {
  const [bug = "", revision, ...status] = form.text("move").split(" ");
  return { bug, revision: Number(revision), status: status.join(" ") };
}

export async function moveCard(page: Page): Promise<void> {
  const move = moveOf(page);
  await page.call(ops.updateBug, { ...move, comment: page.form.optional("comment") }).catch((error: unknown) => {
    throw isProblem(error) && error.code === "midAirCollision" ? conflict("cardMoved", { key: move.bug }) : error;
  });
  page.redirect(PATH, { q: page.query("q") || undefined });
}
