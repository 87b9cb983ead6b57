/** The limit of Unicode's stream-safe format, which no language comes near. */
const MOST_MARKS = 30;
const PILE_OF_MARKS = /[\p{M}\uff9e\uff9f]{31,}/gu;

/**
 * For comparing people's texts. `String.normalize` sorts the marks on one letter in quadratic time, so those beyond
 * the thirtieth are left out.
 */
export function normalised(text: string, form: "NFC" | "NFKC" | "NFKD"): string {
  return text.replace(PILE_OF_MARKS, (marks) => marks.slice(0, MOST_MARKS).toWellFormed()).normalize(form);
}
