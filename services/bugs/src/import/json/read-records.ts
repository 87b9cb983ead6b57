import { Unreadable } from "../foreign-bug.ts";

const DEEPEST = 100;

export interface JsonRecord {
  value: unknown;
  /** Its name, where a `bugs` object holds it. */
  key?: string;
}

/** The items of a list, of an answer's `bugs`, `issues` or `items`, or the lines of JSON Lines, one at a time. */
export async function* readRecords(texts: AsyncIterable<string>): AsyncIterable<JsonRecord> {
  const { JSONParser } = await import("@streamparser/json");
  const parser = new JSONParser({ separator: "", stringBufferSize: 64 * 1_024 });
  const ready: JsonRecord[] = [];
  let [line, isWrapper] = [1, false];
  parser.onValue = ({ value, key, parent, stack }) => {
    if (stack.length > DEEPEST) throw new Unreadable("tooDeep", { line });
    const isItem =
      stack.length === 1
        ? Array.isArray(parent)
        : stack.length === 2 && /^(bugs|issues|items)$/.test(String(stack[1]?.key));
    if (isItem) {
      ready.push({ value, key: typeof key === "string" ? key : undefined });
      isWrapper = true;
      if (Array.isArray(parent)) parent.pop();
      else if (parent && key) delete parent[key];
    } else if (stack.length === 0) {
      if (!isWrapper) ready.push({ value });
      isWrapper = false;
    }
  };
  const feed = (step: () => void): void => {
    try {
      step();
    } catch (error) {
      throw error instanceof Unreadable ? error : new Unreadable("brokenJson", { line });
    }
  };
  for await (const text of texts) {
    for (const piece of text.split(/(?<=\n)/)) {
      try {
        feed(() => parser.write(piece));
      } finally {
        // What was whole before a mistake in the same line is still given.
        yield* ready.splice(0);
      }
      if (piece.endsWith("\n")) line++;
    }
  }
  feed(() => parser.isEnded || parser.end());
  yield* ready;
}
