import type { Words } from "./words.ts";

/** The names under which the shipped rules are stored, by id. Each has the message `rules.shipped.<id>`. */
const storedNames = new Map([
  ["comment", "Everyone may comment"],
  ["take-part", "Everyone may attach files, join or leave the CC, and answer what they are asked"],
  ["developers", "Developers and managers may change anything"],
  ["assignee", "The assignee and the QA contact may change anything"],
  ["reporter-planning", "The reporter may not set the assignee, QA contact, milestone or priority"],
  ["reporter-confirming", "The reporter may not confirm their own report"],
  ["reporter", "The reporter may change the rest"],
]);

/** In the reader's language, as long as it is a shipped rule that the site has not renamed. Without `id`, the name decides. */
export function ruleName({ t }: Pick<Words, "t">, rule: { id?: string; name: string }): string {
  const [id] = [...storedNames].find(([, name]) => name === rule.name) ?? [];
  return id !== undefined && id === (rule.id ?? id) ? t(`rules.shipped.${id}`) : rule.name;
}

/** The same for names that are joined by commas. They can hold commas themselves, so the list is not split. */
export function ruleNamesIn({ t }: Pick<Words, "t">, list: string): string {
  let padded = `, ${list}, `;
  for (const [id, name] of storedNames) padded = padded.replace(`, ${name}, `, () => `, ${t(`rules.shipped.${id}`)}, `);
  return padded.slice(2, -2);
}
