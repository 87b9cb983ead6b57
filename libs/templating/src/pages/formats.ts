import { dirname } from "node:path";
import type { Settings } from "@lacewing/service";
import type { Finder } from "../lookup-path.ts";

const shippedTypes = {
  html: "text/html",
  txt: "text/plain",
  csv: "text/csv",
  json: "application/json",
  xml: "application/xml",
  atom: "application/atom+xml",
  rss: "application/rss+xml",
  rdf: "application/rdf+xml",
  ics: "text/calendar",
};

/** Media types, by the value of `ctype`. */
export function contentTypesOf({ contentTypes }: Pick<Settings, "contentTypes">): Map<string, string> {
  return new Map(Object.entries({ ...shippedTypes, ...contentTypes }));
}

export interface Format {
  /** Empty for the template that has the stub's own name. */
  format: string;
  ctype: string;
  template: string;
}

/** The pages that `?format=` and `?ctype=` choose among. */
export const formatStubs = ["list/list", "bug/show", "bug/create/create", "bug/create/comment"] as const;
export type FormatStub = (typeof formatStubs)[number];

/** What a template's path says, if it is one of a stub's formats. */
export function asFormat(stub: FormatStub, template: string): Format | undefined {
  const [, format = "", ctype] = /^(?:-([\w-]+))?\.([a-z0-9]+)\.ejs$/.exec(template.slice(stub.length)) ?? [];
  return ctype && template.startsWith(stub) ? { format, ctype, template } : undefined;
}

/** Every `<stub>-F.T.ejs` on the path. A request only ever picks from these, so it cannot name another file. */
export function formatsOf(path: Finder, stub: FormatStub): Format[] {
  const folder = dirname(stub);
  return path.list(folder).flatMap((name) => asFormat(stub, `${folder}/${name}`) ?? []);
}
