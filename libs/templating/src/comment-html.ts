import { nameKey, type TextFormat } from "@lacewing/contracts";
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

/** The most people whom one text can mention. */
const MOST_MENTIONED = 50;

/** What is known of a text while it is rendered. */
type Rendering = {
  links: CommentLinks;
  /** The logins that have become links, as `nameKey` writes them. */
  mentioned: Set<string>;
  inLink: boolean;
  lines: () => string[];
  /** How many quotations are open. */
  depth: number;
  /** The line that is being written, while it is in a paragraph. */
  line: number | undefined;
};

function mentionLink(login: string, { links, mentioned }: Rendering): string | undefined {
  const key = nameKey(login);
  if (mentioned.size >= MOST_MENTIONED && !mentioned.has(key)) return undefined;
  const href = links.person(login);
  if (href) mentioned.add(key);
  return href;
}

/** Markdown takes a line straight after a quotation into it. Without a `>` of its own, that line is the answer. */
function isQuoting({ depth, line, lines }: Rendering): boolean {
  if (depth === 0) return false;
  return line === undefined || /^[^\p{L}@]*>/u.test(lines()[line]?.slice(0, 200) ?? "");
}

/** Quoting someone's words does not mention again those whom they named. */
function linkReferences(text: string, rendering: Rendering, isQuoted: boolean): string {
  let html = "";
  let done = 0;
  for (const match of text.matchAll(REFERENCE)) {
    spend(costs.token);
    const [whole, key, number, login] = match;
    if (login && isQuoted) continue;
    const href = login ? mentionLink(login, rendering) : rendering.links.bug(key ?? number ?? "");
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

const { rules } = markdown.renderer;

rules.text = (tokens, index, _options, env) => {
  const rendering = env as Rendering;
  const text = tokens[index]?.content ?? "";
  if (rendering.inLink) return escapeHtml(text);
  return linkReferences(text, rendering, text.includes("@") && isQuoting(rendering));
};
rules.blockquote_open = rules.blockquote_close = (tokens, index, options, env, renderer) => {
  (env as Rendering).depth += tokens[index]?.nesting ?? 0;
  return renderer.renderToken(tokens, index, options);
};
rules.paragraph_open = rules.paragraph_close = (tokens, index, options, env, renderer) => {
  (env as Rendering).line = tokens[index]?.map?.[0];
  return renderer.renderToken(tokens, index, options);
};
rules.softbreak = rules.hardbreak = (_tokens, _index, _options, env) => {
  const rendering = env as Rendering;
  if (rendering.line !== undefined) rendering.line++;
  return "<br>\n";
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

function plainHtml(text: string, rendering: Rendering): string {
  /** It stands at `start` in the text, so its first line may have begun before it. */
  function linkPart(start: number, end?: number): string {
    return text
      .slice(start, end)
      .split("\n")
      .map((line, index) => {
        if (start === 0 || index > 0) isQuoted = line.startsWith(">");
        return linkReferences(line, rendering, isQuoted);
      })
      .join("\n");
  }

  let isQuoted = false;
  let html = "";
  let done = 0;
  for (const { index, lastIndex, url, raw } of text.includes("://") ? (markdown.linkify.match(text) ?? []) : []) {
    if (!/^https?:/i.test(url)) continue;
    html += linkPart(done, index);
    html += `<a rel="${OUTSIDE}" href="${escapeHtml(url)}">${escapeHtml(raw)}</a>`;
    done = lastIndex;
  }
  return `<div class="plain">${html}${linkPart(done)}</div>`;
}

function* htmlPieces(
  text: string,
  format: TextFormat,
  links: CommentLinks,
  mentioned = new Set<string>(),
): Generator<string> {
  let split: string[] | undefined;
  const lines = (): string[] => (split ??= text.split(/\r\n?|\n/));
  const rendering: Rendering = { links, mentioned, inLink: false, lines, depth: 0, line: undefined };
  if (format === "plain") yield plainHtml(text.trimEnd(), rendering);
  else yield* renderInPieces(markdown, text, rendering);
}

function finish<Result>(steps: Generator<void, Result>): Result {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
  }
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
  return finish(commentHtmlInSteps(text, format, links, budget));
}

/**
 * The logins that `commentHtml` shows as mentions, as `nameKey` writes them. The text is rendered to find them, within
 * the same limits, so that who is told and what the page shows cannot differ.
 */
export function mentionedLogins(text: string, format: TextFormat, isPerson: (login: string) => boolean): string[] {
  // Markdown can also write the sign as an entity.
  if (!/@|&#|&commat;/.test(text)) return [];
  const links: CommentLinks = { bug: () => undefined, person: (login) => (isPerson(login) ? "#" : undefined) };
  const mentioned = new Set<string>();
  const html = finish(withinBudget(renderBudget(), text, htmlPieces(text, format, links, mentioned)));
  return html === undefined ? [] : [...mentioned];
}
