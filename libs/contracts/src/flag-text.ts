import type { Flag } from "./bugs/bug-record.ts";

/** A flag as people write it. `requestee` is a login or an address. */
export interface FlagText {
  name: string;
  status: Flag["status"];
  requestee?: string;
}

/** Reads `review+` or `review?(sam)`. A name may hold signs of its own, as `approval-1.2` does. */
export function readFlagText(text: string): FlagText | undefined {
  const hasRequestee = text.endsWith(")");
  const signAt = hasRequestee ? text.search(/(?<=.)[?+-]\(/s) : text.length - 1;
  const status = text.charAt(signAt);
  if (signAt < 1 || (status !== "?" && status !== "+" && status !== "-")) return undefined;
  const name = text.slice(0, signAt);
  if (!hasRequestee) return { name, status };
  const requestee = text.slice(signAt + 2, -1);
  return requestee ? { name, status, requestee } : undefined;
}
