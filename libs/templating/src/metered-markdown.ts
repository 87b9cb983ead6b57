import MarkdownIt, {
  type Env,
  type MarkdownIt as Markdown,
  type StateBlock,
  type StateInline,
  type Token,
} from "markdown-it";
import { costs, giveUp, spend } from "./render-budget.ts";

/** Markdown-it leaves out whatever is nested deeper than its own limit, so ours has to come first. */
const DEEPEST = 98;

function meterBlocks({ block }: Markdown): void {
  block.State = class extends block.State {
    override push(...token: Parameters<StateBlock["push"]>) {
      spend(costs.token);
      if (this.level > DEEPEST && token[2] > 0) giveUp();
      return super.push(...token);
    }
  };
  // With `alt`, it is also tried for each line at which one of these blocks looks ahead.
  const alt = ["paragraph", "reference", "blockquote", "list"];
  block.ruler.before("table", "meter", meterRule(costs.line), { alt });
}

function meterInlines({ inline }: Markdown): void {
  inline.State = class extends inline.State {
    override push(...token: Parameters<StateInline["push"]>) {
      spend(costs.token);
      return super.push(...token);
    }

    override pushPending() {
      spend(costs.token);
      return super.pushPending();
    }
  };
  inline.ruler.before("text", "meter", meterRule(costs.rule));
  const skipToken = inline.skipToken.bind(inline);
  inline.skipToken = (state) => {
    spend(costs.rule);
    skipToken(state);
  };
}

/** A rule that matches nothing, and stands before all others. */
function meterRule(steps: number): () => boolean {
  return () => {
    spend(steps);
    return false;
  };
}

function meterLinks(markdown: Markdown): void {
  const { linkify } = markdown;
  const testSchemaAt = linkify.testSchemaAt.bind(linkify);
  linkify.testSchemaAt = (text, schema, position) => {
    // It would read to the end of the address, only to find that these slashes do not begin one.
    if (schema === "//" && /[:/]/.test(text.charAt(position - 3))) return 0;
    const length = testSchemaAt(text, schema, position);
    spend(costs.link + length * costs.characterOfLink);
    return length;
  };
  const normalizeLink = markdown.normalizeLink.bind(markdown);
  markdown.normalizeLink = (url) => {
    spend(costs.link + url.length * costs.characterOfLink);
    return normalizeLink(url);
  };
}

/** A parser that pays for its work out of the budget of the text at hand. */
export function meteredMarkdown(): Markdown {
  const markdown = new MarkdownIt({ html: false, linkify: true, breaks: true });
  markdown.linkify.set({ fuzzyLink: false, fuzzyEmail: false });
  meterBlocks(markdown);
  meterInlines(markdown);
  meterLinks(markdown);
  return markdown;
}

const CHARACTERS_PER_PIECE = 16_000;
/** A table's cells take time even when they are empty. */
const CHARACTERS_PER_TOKEN = 4;

/** Together, the pieces are what `markdown.render` gives. The first is empty, and finds the blocks. */
export function* renderInPieces(markdown: Markdown, text: string, env: Env): Generator<string> {
  const blocks: Token[] = [];
  markdown.block.parse(text.replace(/\r\n?/g, "\n").replaceAll("\0", "\ufffd"), markdown, env, blocks);
  yield "";

  let start = 0;
  let characters = 0;
  for (const [index, token] of blocks.entries()) {
    characters += token.content.length + CHARACTERS_PER_TOKEN;
    // How any other token is written can depend on the one beside it.
    const endsBlock = token.nesting === -1 && !token.hidden;
    if (index < blocks.length - 1 && !(endsBlock && characters > CHARACTERS_PER_PIECE)) continue;
    const state = new markdown.core.State("", markdown, env);
    state.tokens = blocks.slice(start, index + 1);
    markdown.core.process(state);
    yield markdown.renderer.render(state.tokens, markdown.options, env);
    start = index + 1;
    characters = 0;
  }
}
