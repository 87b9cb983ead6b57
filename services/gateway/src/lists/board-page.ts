import { isAtLeast, roleIn } from "@lacewing/access";
import { type BugView, type Option, ops } from "@lacewing/contracts";
import { join, parseQuery, possibleStatuses, printQuery, type Query, type QueryNode, termOf } from "@lacewing/query";
import type { ViewData } from "@lacewing/templating";
import { Display } from "../fields/display.ts";
import type { Page } from "../pages/page.ts";
import { admitting } from "../question/choosing.ts";
import { textOf } from "../question/conditions.ts";
import { contextOf, getConditions, readQuestion, withoutAssumption } from "../question/question.ts";
import { followFilterBar, hrefAt, searchForm, unlessMistaken } from "../question/search-form.ts";
import { withKnownAlternatives } from "../question/unknown-names.ts";
import { BOARD, movedCards, pendingMove } from "./board-move.ts";
import { cardOf } from "./card.ts";
import { addressOf, type ListState, placeOf, readListState } from "./list-state.ts";

const CARDS = 40;

/** A card that has been moved on this board. It is shown in its new column even if the search does not find it there. */
interface Moved {
  bug: BugView;
  isOutside: boolean;
}

interface Board {
  display: Display;
  state: ListState;
  query: Query;
  /** The statuses that the query can find bugs in. */
  possible: Option[];
  moved: Moved[];
}

function cardOn({ display, moved }: Board, bug: BugView): ViewData {
  const { page, catalog } = display;
  const role = roleIn(page.caller, catalog.findProduct(bug.product)?.id ?? "");
  return {
    ...cardOf(display, bug),
    revision: bug.revision,
    movable: isAtLeast(role, "customer"),
    outside: moved.some((each) => each.bug.id === bug.id && each.isOutside),
  };
}

/** The board with this status too, for a column that the query rules out. */
function widerHrefOf({ display, state }: Board, status: Option): string {
  const conditions = getConditions(display, state);
  return hrefAt(display.page, placeOf(BOARD, state), { q: textOf(admitting(conditions, status)) });
}

async function columnOf(board: Board, status: Option): Promise<ViewData | []> {
  const { display, state, query, moved } = board;
  const { page, catalog } = display;
  const sort = query.sort.length > 0 ? query.sort : [{ name: "updated", descending: true }];
  const q = printQuery({ root: join("and", [query.root, termOf("status", status.name)]), sort });
  const { items, total, totalIsExact, next } = await page.call(ops.searchBugs, { q, limit: CARDS, count: "capped" });
  const missing = moved.filter(({ bug }) => bug.status === status.name && !items.some(({ id }) => id === bug.id));
  const bugs = [...missing.map(({ bug }) => bug), ...items];
  if (status.retired && bugs.length === 0) return [];

  const targets = (status.transitions ?? []).flatMap(({ to }) => catalog.option(to) ?? []);
  const isRuledOut = total === 0 && !board.possible.includes(status);
  return {
    status: status.name,
    look: display.statusLook(status.name),
    total,
    totalIsExact,
    targets: targets.flatMap(({ name, retired }) => (retired ? [] : name)),
    cards: bugs.map((bug) => cardOn(board, bug)),
    moreHref: next && page.url("/bugs", addressOf({ q, columns: state.columns })),
    widerHref: isRuledOut ? widerHrefOf(board, status) : null,
  };
}

async function findMoved(page: Page, { root }: Query): Promise<Moved[]> {
  const values = movedCards(page);
  if (values.length === 0) return [];
  async function find(...conditions: QueryNode[]): Promise<BugView[]> {
    const named: QueryNode = { kind: "field", name: "id", operator: ":", values };
    const q = printQuery({ root: join("and", [...conditions, named]), sort: [{ name: "updated", descending: true }] });
    return (await page.call(ops.searchBugs, { q, limit: values.length, count: "none" })).items;
  }
  const [bugs, inside] = await Promise.all([find(), find(root)]);
  return bugs.map((bug) => ({ bug, isOutside: !inside.some(({ id }) => id === bug.id) }));
}

async function columnsOf(display: Display, state: ListState): Promise<ViewData[]> {
  const { page, catalog } = display;
  // Asked as it was typed, so that a mistake's position is one in the box.
  const { named } = await page.call(ops.searchBugs, { q: state.q, limit: 1, count: "none" });
  const typed = parseQuery(state.q);
  // A list finds the bug whose number, key or alias the query is, and so does its board.
  const query = named ? { ...typed, root: join("or", [typed.root, termOf("id", named)]) } : typed;
  const possible = possibleStatuses(contextOf(display), query.root);
  const board = { display, state, query, possible, moved: await findMoved(page, query) };
  const statuses = catalog.optionsOf("status").toSorted((a, b) => Number(b.open) - Number(a.open));
  return (await Promise.all(statuses.map((status) => columnOf(board, status)))).flat();
}

export async function showBoard(page: Page): Promise<void> {
  const display = await Display.of(page);
  const question = withKnownAlternatives(display, withoutAssumption(display, readQuestion(display)));
  const state = readListState(page, question);
  const place = placeOf(BOARD, state);
  if (await followFilterBar(display, place, state)) return;
  const pending = await pendingMove(display);
  const columns = await unlessMistaken(page, () => columnsOf(display, state));
  await page.render("list/board", {
    search: searchForm(display, place, state),
    columns: columns ?? null,
    action: page.url(BOARD, { ...addressOf(state), moved: movedCards(page).join() || undefined }),
    listHref: page.url("/bugs", addressOf(state)),
    pending,
  });
}
