import type { TextFormat } from "@lacewing/contracts";
import type { Token } from "markdown-it";
import { meteredMarkdown, renderInPieces } from "./metered-markdown.ts";
import { costs, type RenderBudget, renderBudget, spend, withinBudget } from "./render-budget.ts";

/** What a reader's links lead to. Each answers an address, or nothing to leave the text as it is. */
export interface CommentLinks {
  /** For `WEB-42`, or the number in `bug 42`. */
  bug(reference: string): string | undefined;
  person(login: string): string | undefined;
}

const markdown = meteredMarkdown();
const { escapeHtml } = markdown.utils;
const OUTSIDE = "nofollow noreferrer ugc";

const REFERENCE =
  /(?<![\p{L}\p{N}_/@.-])(?:([A-Z][A-Z0-9_]{0,31}-\d{1,15})\b|[Bb]ug[ \t]{0,2}#?(\d{1,15})\b|@([\p{L}\p{N}_](?:[\p{L}\p{N}_.@+-]{0,253}[\p{L}\p{N}_])?))/gu;

function linkReferences(text: string, links: CommentLinks): string {
  let html = "";
  let done = 0;
  for (const match of text.matchAll(REFERENCE)) {
    spend(costs.token);
    const [whole, key, number, login] = match;
    const href = login ? links.person(login) : links.bug(key ?? number ?? "");
    if (!href) continue;
    html += escapeHtml(text.slice(done, match.index));
    html += `<a${login ? ' class="mention"' : ""} href="${escapeHtml(href)}">${escapeHtml(whole)}</a>`;
    done = match.index + whole.length;
  }
  return html + escapeHtml(text.slice(done));
}

/** An address that is defined once is written out at each use. */
function payForAddress({ attrs }: Token): void {
  for (const [, value] of attrs ?? []) spend(String(value).length * costs.characterOfLink);
}

type Rendering = { links: CommentLinks; inLink: boolean };
const { rules } = markdown.renderer;

rules.text = (tokens, index, _options, env) => {
  const { links, inLink } = env as Rendering;
  const text = tokens[index]?.content ?? "";
  return inLink ? escapeHtml(text) : linkReferences(text, links);
};
rules.link_open = (tokens, index, options, env, renderer) => {
  (env as Rendering).inLink = true;
  const link = tokens[index] as Token;
  payForAddress(link);
  link.attrSet("rel", OUTSIDE);
  return renderer.renderToken(tokens, index, options);
};
rules.link_close = (_tokens, _index, _options, env) => {
  (env as Rendering).inLink = false;
  return "</a>";
};
// An image from elsewhere would tell its host who reads the bug, so it becomes a link.
rules.image = (tokens, index) => {
  payForAddress(tokens[index] as Token);
  const source = String(tokens[index]?.attrGet("src") ?? "");
  const href = source.startsWith("data:") ? "" : escapeHtml(source);
  return `<a rel="${OUTSIDE}" href="${href}">${escapeHtml(tokens[index]?.content ?? "") || href}</a>`;
};
// Alignment comes as a style attribute, which the content security policy forbids.
rules.th_open = () => "<th>";
rules.td_open = () => "<td>";
// A block that scrolls must be reachable by keyboard.
rules.fence = rules.code_block = (tokens, index) =>
  `<pre tabindex="0"><code>${escapeHtml(tokens[index]?.content ?? "")}</code></pre>\n`;

function plainHtml(text: string, links: CommentLinks): string {
  let html = "";
  let done = 0;
  for (const { index, lastIndex, url, raw } of text.includes("://") ? (markdown.linkify.match(text) ?? []) : []) {
    if (!/^https?:/i.test(url)) continue;
    html += linkReferences(text.slice(done, index), links);
    html += `<a rel="${OUTSIDE}" href="${escapeHtml(url)}">${escapeHtml(raw)}</a>`;
    done = lastIndex;
  }
  return `<div class="plain">${html}${linkReferences(text.slice(done), links)}</div>`;
}

function* htmlPieces(text: string, format: TextFormat, links: CommentLinks): Generator<string> {
  if (format === "plain") yield plainHtml(text.trimEnd(), links);
  else yield* renderInPieces(markdown, text, { links, inLink: false } satisfies Rendering);
}

/** `commentHtml` for a long text. It yields wherever its caller can pause. */
export function* commentHtmlInSteps(
  text: string,
  format: TextFormat,
  links: CommentLinks,
  budget: RenderBudget,
): Generator<void, string> {
  const html = yield* withinBudget(budget, text, htmlPieces(text, format, links));
  return html ?? `<div class="plain">${escapeHtml(text.trimEnd())}</div>`;
}

/**
 * A comment as HTML. Nothing in `text` can become a tag, an attribute or a script. One that is too costly to render is
 * shown as it was typed, whole and without links. The texts of one page share a `budget`.
 */
export function commentHtml(
  text: string,
  format: TextFormat,
  links: CommentLinks,
  budget: RenderBudget = renderBudget(),
): string {
  const steps = commentHtmlInSteps(text, format, links, budget);
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
  }
}
