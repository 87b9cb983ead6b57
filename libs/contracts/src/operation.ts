import type { z } from "zod";
import type { SiteRight } from "./people/caller.ts";

/** In the order in which they start. */
export const serviceNames = ["auth", "bugs", "notifications", "reports", "gateway"] as const;
export type ServiceName = (typeof serviceNames)[number];

export interface Route {
  method: "GET" | "POST" | "PUT" | "PATCH" | "DELETE";
  /** Under `/api/v1`. Each `{name}` is a property of the input. */
  path: string;
  /** The status of a success, when it is not 200. */
  status?: 201;
}

export interface Declaration<Input extends z.ZodType = z.ZodType, Output extends z.ZodType = z.ZodType> {
  summary: string;
  /**
   * Who may call at all; the service then decides about the particular bug or product.
   * `internal` is for other services and the command: it has no route and a subject of its own.
   */
  access: "anyone" | "signedIn" | "administrator" | "internal" | SiteRight;
  http?: Route;
  /** Set when the bytes sent, or those answered, travel over the service's HTTP port instead of NATS. */
  stream?: "upload" | "download";
  input: Input;
  output: Output;
  /** Statuses of the problems that it answers, besides those of bad input and of `access`. */
  errors?: number[];
  timeoutMs?: number;
  /** Set when it words something, such as a mail, in the language of the request. The gateway then tells it that. */
  usesLanguage?: true;
}

export interface Operation<Input extends z.ZodType = z.ZodType, Output extends z.ZodType = z.ZodType>
  extends Declaration<Input, Output> {
  service: ServiceName;
  name: string;
  subject: string;
}

/** What a caller sends. */
export type InputOf<Op extends Operation> = z.input<Op["input"]>;
/** What a handler receives: checked, and with its defaults. */
export type RequestOf<Op extends Operation> = z.output<Op["input"]>;
export type OutputOf<Op extends Operation> = z.output<Op["output"]>;

type Declared<All extends Record<string, Declaration>> = {
  [Name in keyof All]: Operation<All[Name]["input"], All[Name]["output"]>;
};

export function operations<All extends Record<string, Declaration>>(service: ServiceName, all: All): Declared<All> {
  const named = Object.entries(all).map(([name, declaration]) => {
    const subject = `lacewing.${declaration.access === "internal" ? "internal" : "calls"}.${service}.${name}`;
    return [name, { ...declaration, service, name, subject }];
  });
  return Object.fromEntries(named);
}
