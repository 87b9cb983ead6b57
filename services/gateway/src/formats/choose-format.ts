import { pipeline } from "node:stream/promises";
import { invalid } from "@lacewing/contracts";
import {
  BYTE_ORDER_MARK,
  compiledPage,
  contentTypesOf,
  type Format,
  type FormatStub,
  formatsOf,
} from "@lacewing/templating";
import { create as contentDisposition } from "content-disposition";
import type { Page } from "../pages/page.ts";

export interface ChosenFormat extends Format {
  contentType: string;
}

/** The template for a format and a type. When there is none, the refusal lists those that there are. */
export function findFormat(page: Page, stub: FormatStub, wanted: { format: string; ctype: string }): ChosenFormat {
  const types = contentTypesOf(page.gateway.settings);
  const all = formatsOf(page.lookupPath, stub).filter(({ ctype }) => types.has(ctype));
  const found = all.find(({ format, ctype }) => format === wanted.format && ctype === wanted.ctype);
  if (found) return { ...found, contentType: types.get(found.ctype) ?? "" };
  const addressOf = ({ format, ctype }: Omit<Format, "template">): string =>
    [format && `format=${format}`, (ctype !== "html" || !format) && `ctype=${ctype}`].filter(Boolean).join("&");
  throw invalid("noSuchFormat", { value: addressOf(wanted).slice(0, 200), values: all.map(addressOf).join(", ") });
}

/** What `?format=` and `?ctype=` ask for, or undefined for the usual page. */
export function chosenFormat(page: Page, stub: FormatStub): ChosenFormat | undefined {
  const [format, ctype] = [page.query("format") ?? "", page.query("ctype") || "html"];
  return format === "" && ctype === "html" ? undefined : findFormat(page, stub, { format, ctype });
}

/** Whether a template is written to be rendered once for each part of a long list. */
export function takesParts(page: Page, { template }: Format): boolean {
  try {
    return page.lookupPath.findAll(template).every((found) => compiledPage(found).variables.has("last"));
  } catch {
    // A broken override, in whose place the shipped one will be used.
    return true;
  }
}

const SAVED_AS_FILES = ["csv", "ics"];

/** Sends the parts as they are made. A failure before the first is still answered as a page. */
export async function sendFormat(
  page: Page,
  format: ChosenFormat,
  name: string,
  parts: AsyncGenerator<string>,
): Promise<void> {
  const first = await parts.next();
  const { response } = page;
  response.set(
    "Content-Type",
    /charset=/.test(format.contentType) ? format.contentType : `${format.contentType}; charset=utf-8`,
  );
  if (SAVED_AS_FILES.includes(format.ctype))
    response.set("Content-Disposition", contentDisposition(`${name}.${format.ctype}`));
  const start = (format.ctype === "csv" ? BYTE_ORDER_MARK : "") + (first.value ?? "");
  async function* whole(): AsyncGenerator<string> {
    yield start;
    yield* parts;
  }
  // A failure closes the connection, so that half an export cannot pass for a whole one.
  await pipeline(whole, response).catch((error: NodeJS.ErrnoException) => {
    if (error.code !== "ERR_STREAM_PREMATURE_CLOSE") page.toProblem(error);
  });
}
