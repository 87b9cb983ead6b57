// How what is typed into the palette is read.

/** Fewer letters than this begin too many words to tell a command by. */
const TELLING = 3;

function folded(text: string): string {
  return text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
}

/** `priority:P1` stays one word, which no command has: it is a query. */
function wordsOf(text: string): string[] {
  return text.split(/\s+/).filter(Boolean);
}

/** Whether each typed word is in the text, whatever their order, case and accents. */
export function matches(typed: string, text: string): boolean {
  return wordsOf(folded(typed)).every((word) => folded(text).includes(word));
}

/** Whether each typed word begins one of the text's. */
export function beginsWords(typed: string, text: string): boolean {
  const words = wordsOf(folded(text));
  return wordsOf(folded(typed)).every((word) => words.some((each) => each.startsWith(word)));
}

/**
 * The name in a command such as "assign to sam", whose other words are those of `command`, or their beginnings.
 * Undefined if it is not that command.
 */
export function nameAfter(command: string, typed: string): string | undefined {
  const own = wordsOf(folded(command));
  const words = wordsOf(typed);
  const verb = words.findIndex((word) => word.length >= TELLING && own.some((each) => each.startsWith(folded(word))));
  if (verb < 0) return undefined;
  // Only whole words beside it, so that "assign t" can lead to Tom.
  return words.filter((word, index) => index !== verb && !own.includes(folded(word))).join(" ");
}
