import type { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import type { Download } from "@lacewing/service";
import { create as contentDisposition } from "content-disposition";
import type { Response } from "express";

/** Types that a browser shows without running anything in them. */
const HARMLESS = /^(image\/(png|jpeg|gif|webp|avif|bmp)|text\/plain)(;|$)/;
/** Types that a page could load as its own script or style, as they come from its own host. */
const LOADABLE = /script|css/;

export function isShownInline(contentType: string): boolean {
  return HARMLESS.test(contentType);
}

/** Sends a file so that, whatever it holds, nothing in it runs as part of the site. */
export async function sendDownload(
  response: Response,
  { contentType, filename, size, incomplete, body }: Download & { body: Readable },
  { save = false } = {},
): Promise<void> {
  const type = LOADABLE.test(contentType) ? "text/plain" : contentType;
  const inline = !save && isShownInline(type);
  response.setHeader("Content-Type", type === "text/plain" ? "text/plain; charset=utf-8" : type);
  response.set({
    "Content-Disposition": contentDisposition(filename.toWellFormed(), { type: inline ? "inline" : "attachment" }),
    "Content-Security-Policy": "sandbox; default-src 'none'; img-src 'self'; style-src 'unsafe-inline'",
  });
  if (incomplete) response.set("Lacewing-Incomplete", "true");
  if (size !== undefined) response.set("Content-Length", String(size));
  // A failure has closed the connection, which is the only way left to tell the client.
  await pipeline(body, response).catch(() => {});
}
