import { randomUUID } from "node:crypto";
import type { Readable } from "node:stream";
import {
  type Caller,
  type InputOf,
  invalid,
  isProblem,
  type Operation,
  type OutputOf,
  type Preferences,
  Problem,
  refused,
  type SignedIn,
  secretPrefixes,
  tooLarge,
  unauthenticated,
  unavailable,
  visitor,
} from "@lacewing/contracts";
import type { Download } from "@lacewing/service";
import type { LookupPath, Words } from "@lacewing/templating";
import { parse as parseCookies } from "cookie";
import type { Request, Response } from "express";
import Negotiator from "negotiator";
import type { Gateway } from "../gateway.ts";
import { ticketOf } from "./admission.ts";
import { csrfToken, isCsrfToken } from "./csrf.ts";
import type { Recognition } from "./identities.ts";
import { partyOf } from "./parties.ts";
import { addressOf, factsOf, takeAccessKey } from "./request-facts.ts";

/** Such a problem offers the names that its caller can see in place of the unknown one. */
const offersNames = ({ parameters }: Problem): boolean => "values" in parameters || "nearest" in parameters;

/** One request, to a page or to the API: who makes it, in which language, and calls on their behalf. */
export class Visit {
  /** Why the chain named nobody, when a handler had something to say. */
  signInFailures: Recognition["failures"] = [];
  hasAccessKey = false;
  /** The session that this request has started, if any. */
  startedSession: string | undefined;
  protected signedIn: SignedIn | undefined;
  private readonly cookies: Record<string, string | undefined>;
  /** The site's defaults, which are a visitor's preferences. */
  protected usual: Preferences | undefined;
  private chosenPath: LookupPath | undefined;
  private chosenWords: Words | undefined;

  constructor(
    readonly gateway: Gateway,
    readonly request: Request,
    readonly response: Response,
  ) {
    this.cookies = parseCookies(request.get("cookie") ?? "");
  }

  get caller(): Caller {
    if (this.signedIn || !this.usual) return this.signedIn?.caller ?? visitor;
    const { timeZone, timeFormat, language } = this.usual;
    return { ...visitor, timeZone, timeFormat, language };
  }

  get lookupPath(): LookupPath {
    if (!this.chosenPath) {
      const { templates } = this.gateway;
      const languages = templates.languages();
      const own = languages.find((each) => each === this.caller.language);
      this.chosenPath = templates.pathFor(own ?? new Negotiator(this.request).language(languages));
    }
    return this.chosenPath;
  }

  get words(): Words {
    this.chosenWords ??= this.gateway.templates.wordsOn(this.lookupPath);
    return this.chosenWords;
  }

  private get bearer(): string | undefined {
    return /^Bearer (.*)$/i.exec(this.request.get("authorization") ?? "")?.[1]?.trim();
  }

  get proof(): SignedIn["proof"] | undefined {
    return this.signedIn?.proof;
  }

  /** The caller token, for a call that is made for several people at once. */
  get token(): string | undefined {
    return this.signedIn?.token;
  }

  get mustChangePassword(): boolean {
    return this.signedIn?.restriction === "newPassword";
  }

  cookie(purpose: string): string | undefined {
    return this.cookies[this.gateway.addresses.cookieName(purpose)];
  }

  /** A bad token or key is an error, whereas a cookie that has run out is as good as none. */
  async identify(): Promise<void> {
    await this.findCaller();
    // Else the browser's Back would show what a person was answered after they have signed out.
    // A stream of events asks again while it runs.
    if (this.signedIn && !this.response.headersSent) this.response.set("Cache-Control", "no-store");
  }

  private async findCaller(): Promise<void> {
    const { bearer, gateway, request } = this;
    const accessKey = takeAccessKey(request);
    if (accessKey) return this.identifyByAccessKey(accessKey);
    if (bearer === "") throw unauthenticated("badCredentials");
    if (bearer && !bearer.startsWith(secretPrefixes.session)) return this.identifyThroughChain({ bearer });
    const secret = bearer ?? this.cookie("session");
    try {
      if (secret) this.signedIn = await gateway.identify.session(secret);
    } catch (error) {
      if (bearer || !isProblem(error, 401)) throw error;
    }
    if (!this.signedIn) await this.identifyThroughChain({});
    if (!this.signedIn) this.usual = (await gateway.preferenceDefaults().catch(() => undefined))?.values;
  }

  private async identifyByAccessKey(accessKey: string): Promise<void> {
    this.hasAccessKey = true;
    this.response.set({ "Referrer-Policy": "no-referrer", "Cache-Control": "no-store", "X-Robots-Tag": "noindex" });
    if (this.request.method !== "GET" && this.request.method !== "HEAD") throw unauthenticated("badCredentials");
    await this.identifyThroughChain({ accessKey });
  }

  private async identifyThroughChain(secret: { bearer?: string; accessKey?: string }): Promise<void> {
    const { identity, failures } = await this.gateway.identify.throughChain({
      request: factsOf(this.request),
      ...secret,
    });
    this.signedIn = identity ?? undefined;
    this.signInFailures = failures;
    if (identity || !(secret.bearer || secret.accessKey)) return;
    throw unauthenticated(failures[0]?.code ?? "badCredentials", failures[0]?.parameters);
  }

  /** Holds a slot of the caller's, as far as they are known, in place of the request's earlier one. False without room. */
  takeSlot(): boolean {
    return ticketOf(this.response).moveTo(partyOf(this.request, this.caller.id));
  }

  /** When it is known who is calling, or that nobody is. Throws a 503 or a 429. */
  admit(): void {
    if (!this.takeSlot()) throw unavailable("overloaded");
    ticketOf(this.response).count();
  }

  /** Before the work on a request that has arrived whole. */
  waitForTurn(): Promise<void> {
    return ticketOf(this.response).begin();
  }

  /** For work that takes the processor. Calls are made in turn by themselves. */
  inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    return ticketOf(this.response).inTurn(work);
  }

  /** Goes on as the person who has signed in with this very request. */
  async enterSession(secret: string): Promise<void> {
    this.signedIn = await this.gateway.identify.session(secret);
    this.cookies[this.gateway.addresses.cookieName("session")] = secret;
    this.chosenPath = undefined;
    this.chosenWords = undefined;
  }

  /** For an error page, whose navigation is more than a single-access key opens. */
  becomeVisitor(): void {
    this.signedIn = undefined;
  }

  /** Before signing in, a cookie of its own ties forms to the browser. */
  csrfToken(): string {
    const held = this.cookie("session") ?? this.cookie("form");
    if (held) return csrfToken(held);
    const { cookieName, cookieOptions } = this.gateway.addresses;
    this.cookies[cookieName("form")] = randomUUID();
    this.response.cookie(cookieName("form"), this.cookie("form"), cookieOptions);
    return this.csrfToken();
  }

  /** Another site can make a browser send its cookies, from its address and through its proxy, but no bearer token. */
  passesCsrf(token: string | undefined): boolean {
    if (this.bearer && (this.proof === "bearer" || this.proof === "session")) return true;
    // A neighbouring host can plant the cookie that forms are tied to while there is no session.
    const isForeign = this.proof === "request" && /-site$/.test(this.request.get("sec-fetch-site") ?? "");
    return !isForeign && isCsrfToken(this.cookie("session") ?? this.cookie("form"), token);
  }

  checkCsrf(token: string | undefined): void {
    if (!this.passesCsrf(token)) throw refused("csrf");
  }

  private optionsFor({ usesLanguage }: Operation): { token?: string; address?: string; language?: string } {
    return {
      token: this.signedIn?.token,
      address: addressOf(this.request),
      language: usesLanguage && this.lookupPath.language,
    };
  }

  call<Op extends Operation>(op: Op, input: InputOf<Op>): Promise<OutputOf<Op>> {
    return this.inTurn(() => this.gateway.bus.client.call(op, input, this.optionsFor(op)));
  }

  callForJson<Op extends Operation>(op: Op, input: InputOf<Op>): Promise<Buffer> {
    return this.inTurn(() => this.gateway.bus.client.callForJson(op, input, this.optionsFor(op)));
  }

  upload<Op extends Operation>(op: Op, input: InputOf<Op>, body: Readable): Promise<OutputOf<Op>> {
    return this.gateway.bus.client.upload(op, input, body, this.optionsFor(op));
  }

  download<Op extends Operation>(op: Op, input: InputOf<Op>): Promise<Download & { body: Readable }> {
    return this.inTurn(() => this.gateway.bus.client.download(op, input, this.optionsFor(op)));
  }

  /** Whatever was thrown, as what to tell the caller. What is no fault of theirs is logged. */
  toProblem(error: unknown): Problem {
    if (isProblem(error)) {
      // Whoever holds a single-access key is to learn nothing else of what its owner sees, and cannot mend the address.
      const isOutdated = offersNames(error) || error.code === "noSuchMilestone" || error.code === "noSuchProduct";
      return this.hasAccessKey && isOutdated ? new Problem(error.status, "linkOutdated") : error;
    }
    const { status = 500 } = error as { status?: number };
    if (status === 413) return tooLarge("requestTooLarge");
    if (status >= 400 && status < 500) return invalid("badRequest");
    this.gateway.log.error({ err: error, path: this.request.path }, "A request failed");
    return new Problem(500, "internal");
  }
}
