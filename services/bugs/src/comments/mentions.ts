import type { Directory, TextFormat } from "@lacewing/contracts";
import { mentionedLogins } from "@lacewing/templating";

/** A bulk edit adds one comment to each of its bugs, all with the same directory. */
const lastFound = new WeakMap<Directory, { text: string; format: TextFormat; people: string[] }>();

/** The ids of the people whom a comment's page shows as mentioned, and of those whom it names so by their address. */
export function mentionsIn(text: string, directory: Directory, format: TextFormat = "markdown"): string[] {
  const last = lastFound.get(directory);
  if (last?.text === text && last.format === format) return [...last.people];
  const logins = mentionedLogins(text, format, (login) => directory.findPerson(login) !== undefined);
  const people = [...new Set(logins.flatMap((login) => directory.findPerson(login)?.id ?? []))];
  lastFound.set(directory, { text, format, people });
  return [...people];
}
