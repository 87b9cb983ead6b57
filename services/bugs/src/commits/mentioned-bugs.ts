const BUG = String.raw`(?:[A-Z][A-Z0-9_]{0,31}-\d{1,15}|[Bb]ug[ \t]?#?\d{1,15})\b`;
const MENTION = new RegExp(String.raw`(?<![\w/.-])${BUG}`, "g");
/** A word that closes, with the bugs that are listed right after it. */
const CLOSING = new RegExp(
  String.raw`(?<![\w-]|(?:not|n't|never|partly|partially) )(?:fix(?:e[sd])?|close[sd]?|resolve[sd]?):?[ \t]+${BUG}(?:(?:[ \t]*,[ \t]*|,? and )${BUG})*`,
  "gi",
);
const MOST = 20;

const referencesIn = (text: string): string[] =>
  (text.match(MENTION) ?? []).map((each) => each.replace(/^[Bb]ug\D*/, ""));

/** The keys and numbers in a commit's message, each with whether it says that it fixes that bug. A revert fixes nothing. */
export function mentionedBugs(message: string): Map<string, boolean> {
  const closings = /^Revert "/.test(message) ? [] : (message.match(CLOSING) ?? []);
  const fixed = closings.flatMap(referencesIn);
  return new Map(
    referencesIn(message)
      .slice(0, MOST)
      .map((reference) => [reference, fixed.includes(reference)]),
  );
}
