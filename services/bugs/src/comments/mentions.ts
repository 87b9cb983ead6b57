import type { Directory } from "@lacewing/contracts";

const CODE = /```[\s\S]*?(?:```|$)|`[^`\n]*`|^>.*$/gm;
const MENTION = /(?<![\p{L}\p{N}_/@.-])@([\p{L}\p{N}_](?:[\p{L}\p{N}_.@+-]{0,253}[\p{L}\p{N}_])?)/gu;
const MOST = 50;

/** The ids of the people whom a comment names as `@login`, outside code and quotations. */
export function mentionsIn(text: string, directory: Directory): string[] {
  const logins = Array.from(text.replace(CODE, " ").matchAll(MENTION), ([, login = ""]) => login);
  return [...new Set(logins.flatMap((login) => directory.findPerson(login)?.id ?? []))].slice(0, MOST);
}
