import type { DescriptionMessage, Problem, RequestFacts, Restriction } from "@lacewing/contracts";
import type { Logger } from "@lacewing/service";
import { z } from "zod";

export interface SignInRequest extends RequestFacts {
  /** The name of the client's address, in lower case, if that name leads back to the address. Otherwise null. */
  hostName(): Promise<string | null>;
}

/** What a request offers as proof, besides itself. */
export interface Offered {
  /** From the sign-in form or `POST /sessions`, as typed. */
  credentials?: { login: string; password: string };
  bearer?: string;
  accessKey?: string;
  /** Set for a browser that comes back from a provider. `memo` is what that handler's `begin` gave. */
  callback?: { provider: string; memo: string };
}

export interface SignInContext extends Offered {
  request: SignInRequest;
  log: Logger;
  /** Aborts when the handler has run out of time. */
  signal: AbortSignal;
}

/** Someone as another system knows them. */
export const outsider = z.object({
  /** A login or an address. */
  user: z.string().trim().min(1),
  name: z.string().optional(),
  /** Only an address that is known to be theirs. */
  email: z.string().optional(),
  /** Left out, their groups here stay as they are. */
  groups: z.array(z.string()).optional(),
});

export interface Outsider extends z.infer<typeof outsider> {
  /** Their lasting id there. With one, `user` finds an account only if `trustUser` is set. */
  subject?: string;
  trustUser?: boolean;
  /** When their proof runs out, in milliseconds since 1970. */
  until?: number;
  providerSession?: ProviderSession;
}

export interface ProviderSession {
  id: string;
  /** What the provider wants back at sign-out. */
  hint: string;
}

/** Someone whom a secret of Lacewing's own has proved. */
export interface Insider {
  person: string;
  credential?: string;
  restriction?: Restriction;
  until?: number;
}

/** A user name or a person; a failure with its details; or nothing, to pass. */
export type Answer = string | Outsider | Insider | { failure: string | Problem } | null | undefined;

/** A part of the context. `request` is any part of the request. */
export const readable = z.union([
  z.enum(["credentials", "bearer", "accessKey", "callback", "address", "request"]),
  z.templateLiteral(["header:", z.string().min(1)]),
]);
export type Readable = z.infer<typeof readable>;

/** A system to which the browser is sent to sign in. */
export interface Provider {
  label: string;
  begin(): Promise<{ url: string; state: string; memo: string }>;
  signOutUrl(session: ProviderSession): Promise<string>;
  /** Whose sessions a logout token ends. Throws unless it is the provider's own. */
  readLogout(token: string): Promise<{ session?: string; subject?: string }>;
}

export interface SignInHandler {
  name: string;
  /** Shown in the log and to administrators, so it holds no secret. */
  description: string;
  /** The same for pages. Only shipped handlers have it: a site's own words stay as they are. */
  descriptionMessage?: DescriptionMessage;
  /** What its answer depends on, by default the whole request. It is asked only about requests that have one. */
  reads?: Readable[];
  init?(parameters: Record<string, unknown>, tools: { log: Logger }): void | Promise<void>;
  authenticate(context: SignInContext): Answer | Promise<Answer>;
  destroy?(): void | Promise<void>;
  provider?: Provider;
}
