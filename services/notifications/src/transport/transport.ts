import type { SendMailOptions } from "nodemailer";

/** Where mail leaves Lacewing. */
export interface Transport {
  /** Answers where in the site's folder the mail is kept, if it is. `stopping` breaks it off. */
  send(id: string, message: SendMailOptions, stopping: AbortSignal): Promise<string | null>;
  /** Whether this failure of `send` would happen again however long one waits. */
  isPermanent(error: unknown): boolean;
  /** Rejects while no mail at all can be sent. */
  verify(): Promise<unknown>;
  close(): void;
}

export function reasonOf(error: unknown): string {
  return error instanceof Error ? error.message || error.name : String(error);
}
