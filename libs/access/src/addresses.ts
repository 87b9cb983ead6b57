import { seesAddresses } from "@lacewing/contracts";
import type { Viewer } from "./present-bug.ts";

const WORD = /[\p{L}\p{N}\p{M}_.@+'-]+/gu;

/**
 * A stored text that names people, such as `review?(sam@example.com)`, as this viewer may read it. An address becomes
 * its owner's masked login, or loses its domain.
 */
export function withoutAddresses({ caller, directory }: Pick<Viewer, "caller" | "directory">, text: string): string {
  if (seesAddresses(caller)) return text;
  const names = directory.seenBy(caller);
  return text.replace(WORD, (word) => {
    const at = word.indexOf("@", 1);
    const person = names.findPerson(word);
    if (person && (at > 0 || (person.masked && word.includes("_")))) return person.login;
    return at > 0 ? word.slice(0, at) : word;
  });
}
