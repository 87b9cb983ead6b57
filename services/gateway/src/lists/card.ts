import type { BugView } from "@lacewing/contracts";
import type { ViewData } from "@lacewing/templating";
import type { Display } from "../fields/display.ts";
import { bugItem } from "./table.ts";

/** A bug in brief, for where there are no columns: the board, the front page and suggestions. */
export function cardOf(display: Display, bug: BugView): ViewData {
  return {
    ...bugItem(display, bug),
    status: [bug.status, bug.resolution].filter(Boolean).join(" · "),
    priority: bug.priority && { text: bug.priority, level: display.priorityLevel(bug.priority) },
    assignee: bug.assignee && display.person(bug.assignee),
    updated: display.time(bug.updatedAt),
  };
}
