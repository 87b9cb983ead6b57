import type { ForeignPerson, ImportOptions } from "@lacewing/contracts";
import {
  type ForeignBug,
  type ForeignComment,
  foreignBug,
  nobody,
  type Reading,
  UNNAMED_PRODUCT,
  Unreadable,
} from "../foreign-bug.ts";
import { parseTime } from "../reading/parse-time.ts";
import type { Loose } from "./loose.ts";

// Both GitHub's REST API and `gh issue list --json` are read. They name the same things differently.
const ISSUE = /(?<![^/])([^/]+)\/([^/]+)\/(?:issues|pull)\/(\d{1,15})/;
const RESOLUTIONS = new Map([
  ["completed", "FIXED"],
  ["not_planned", "WONTFIX"],
]);

const peopleOf = (of: Loose, ...names: string[]): ForeignPerson[] =>
  of.records(...names).map((person) => ({ login: person.text("login") ?? "ghost", name: person.text("name") ?? "" }));

function commentOf(of: Loose, number: number, { options, note }: Reading): ForeignComment {
  return {
    ...{ number, author: peopleOf(of, "user", "author")[0] ?? nobody(), text: of.body("body"), format: "markdown" },
    ...{ at: parseTime(of.text("created_at", "createdAt") ?? "", options, note), private: false, attachment: null },
  };
}

function placeOf(url: string | null, { source, product }: ImportOptions): Pick<ForeignBug, "source" | "product"> {
  const [, owner, repository] = ISSUE.exec(url ?? "") ?? [];
  return {
    source: source ?? (owner ? `github:${owner}/${repository}` : "github"),
    product: product ?? repository ?? UNNAMED_PRODUCT,
  };
}

/** One of the answer to `/repos/OWNER/NAME/issues/comments`. */
export function githubComment(of: Loose, reading: Reading): ForeignBug {
  const url = of.text("issue_url");
  const reference = Number(ISSUE.exec(url ?? "")?.[3]);
  if (!reference) throw new Unreadable("unknownRecords", { count: 1 });
  const unknown = { summary: "", status: { name: "", open: true }, reference };
  return foreignBug(
    { ...placeOf(url, reading.options), ...unknown, extent: "part", comments: [commentOf(of, 1, reading)] },
    "",
  );
}

export function githubIssue(of: Loose, reference: number, reading: Reading): ForeignBug {
  const { options, note } = reading;
  const description = commentOf(of, 0, reading);
  const [updated, closed, url] = [
    of.text("updated_at", "updatedAt"),
    of.text("closed_at", "closedAt"),
    of.text("html_url", "url"),
  ];
  const open = of.text("state")?.toLowerCase() !== "closed";
  const reason = of.text("state_reason", "stateReason")?.toLowerCase() ?? "completed";
  const [assignee = null, ...cc] = peopleOf(of, "assignees", "assignee");
  if (of.number("comments")) note("warning", "commentsApart");
  return foreignBug(
    {
      ...{ ...placeOf(url, options), reference, summary: of.body("title"), reporter: description.author, assignee, cc },
      status: { name: open ? "CONFIRMED" : "RESOLVED", open },
      options: {
        resolution: open ? [] : [RESOLUTIONS.get(reason) ?? reason.toUpperCase()],
        keywords: of.texts("labels"),
        milestone: of.texts("milestone"),
      },
      comments: [
        description,
        ...of.records("comments").map((comment, index) => commentOf(comment, index + 1, reading)),
      ],
      plain: {
        updatedAt: updated ? parseTime(updated, options, note) : description.at,
        closedAt: closed && parseTime(closed, options, note),
        seeAlso: url ? [url] : [],
      },
      others: of.rest(
        /_url$|^(id|number|node_id|locked|closed|isPinned|draft|author_association|reaction(s|Groups)|closed_by|\w+_summary|performed_via_github_app)$/,
      ),
    },
    description.at,
  );
}
