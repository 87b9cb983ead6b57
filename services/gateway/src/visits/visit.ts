import { randomUUID } from "node:crypto";
import type { Readable } from "node:stream";
import {
  type Caller,
  type InputOf,
  invalid,
  isProblem,
  type Operation,
  type OutputOf,
  Problem,
  refused,
  tooLarge,
  unauthenticated,
  visitor,
} from "@lacewing/contracts";
import type { Download } from "@lacewing/service";
import type { Words } from "@lacewing/templating";
import { parse as parseCookies } from "cookie";
import type { Request, Response } from "express";
import Negotiator from "negotiator";
import type { Gateway } from "../gateway.ts";
import { csrfToken, isCsrfToken } from "./csrf.ts";
import type { SignedIn } from "./identities.ts";

/** One request, to a page or to the API: who makes it, in which language, and calls on their behalf. */
export class Visit {
  protected signedIn: SignedIn | undefined;
  private readonly cookies: Record<string, string | undefined>;
  private chosenWords: Words | undefined;

  constructor(
    readonly gateway: Gateway,
    readonly request: Request,
    readonly response: Response,
  ) {
    this.cookies = parseCookies(request.get("cookie") ?? "");
  }

  get caller(): Caller {
    return this.signedIn?.caller ?? visitor;
  }

  get words(): Words {
    const { templates, settings } = this.gateway;
    this.chosenWords ??= templates.wordsFor(
      this.caller.language ?? new Negotiator(this.request).language(settings.languages),
    );
    return this.chosenWords;
  }

  private get bearer(): string | undefined {
    return /^Bearer +(.*)$/i.exec(this.request.get("authorization") ?? "")?.[1]?.trim();
  }

  private cookie(purpose: "session" | "form"): string | undefined {
    return this.cookies[this.gateway.addresses.cookieName(purpose)];
  }

  /** A bad bearer token is an error, whereas a cookie that has run out just makes a visitor. */
  async identify(): Promise<void> {
    const { bearer } = this;
    const secret = bearer ?? this.cookie("session");
    if (secret === "") throw unauthenticated("badCredentials");
    if (secret === undefined) return;
    try {
      this.signedIn = await this.gateway.identify(secret);
    } catch (error) {
      if (bearer || !isProblem(error, 401)) throw error;
    }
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

  /** Another site can make a browser send its cookies, but not a bearer token. */
  checkCsrf(token: string | undefined): void {
    if (this.bearer || isCsrfToken(this.cookie("session") ?? this.cookie("form"), token)) return;
    throw refused("csrf");
  }

  private get as(): { token?: string; address?: string } {
    return { token: this.signedIn?.token, address: this.request.ip };
  }

  call<Op extends Operation>(op: Op, input: InputOf<Op>): Promise<OutputOf<Op>> {
    return this.gateway.bus.client.call(op, input, this.as);
  }

  upload<Op extends Operation>(op: Op, input: InputOf<Op>, body: Readable): Promise<OutputOf<Op>> {
    return this.gateway.bus.client.upload(op, input, body, this.as);
  }

  download<Op extends Operation>(op: Op, input: InputOf<Op>): Promise<Download & { body: Readable }> {
    return this.gateway.bus.client.download(op, input, this.as);
  }

  /** Whatever was thrown, as what to tell the caller. What is no fault of theirs is logged. */
  toProblem(error: unknown): Problem {
    if (isProblem(error)) return error;
    const { type, status = 500 } = error as { type?: string; status?: number };
    if (status === 413) return tooLarge("requestTooLarge");
    if (status >= 400 && status < 500)
      return type === "entity.parse.failed" ? invalid("badJson") : invalid("badRequest");
    this.gateway.log.error({ err: error, path: this.request.path }, "A request failed");
    return new Problem(500, "internal");
  }
}
