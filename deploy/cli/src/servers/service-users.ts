import { createHmac } from "node:crypto";

/** Each user's password follows from the operator's, so that there is one secret to keep. */
export const passwordFor = (operators: string, user: string): string =>
  createHmac("sha256", operators).update(user).digest("hex").slice(0, 48);

/** An embedded server's URL for another of its users. */
export function urlAs(url: string, user: string): string {
  return url.replace(/\/\/\w+:(\w+)@/, (_credentials, password: string) => `//${user}:${passwordFor(password, user)}@`);
}
