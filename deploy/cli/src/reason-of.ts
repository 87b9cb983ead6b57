/** Why something failed, in one line that fits inside a sentence. */
export function reasonOf(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  if (error.cause instanceof Error && error.cause.message) return reasonOf(error.cause);
  return (error.message.trim().split("\n")[0] ?? "").replace(/\.$/, "");
}
