import { isUtf8 } from "node:buffer";
import iconv from "iconv-lite";

/** Over bytes read as Latin-1: a whole UTF-8 sequence, or else one byte that is not ASCII. */
const BEYOND_ASCII = /([\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3})|[\x80-\xff]/g;

/** By byte. Decoding each one anew would take far longer. */
const WINDOWS_1252 = iconv.decode(Buffer.from(Array.from({ length: 256 }, (_, byte) => byte)), "windows-1252");

/** The kind of UTF-16 that a file starts as: with a mark, or with two ASCII characters and their zero bytes. */
export function utf16Of(bytes: Buffer): "utf16le" | "utf16be" | undefined {
  const start = bytes.toString("hex", 0, 4);
  if (/^(fffe|..00..00)/.test(start)) return "utf16le";
  return /^(feff|00..00..)/.test(start) ? "utf16be" : undefined;
}

/** UTF-8, in which any byte that cannot be UTF-8 is Windows-1252. */
export function decodeLeniently(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString();
  return bytes.toString("latin1").replace(BEYOND_ASCII, (found, sequence?: string) => {
    if (!sequence) return WINDOWS_1252.charAt(found.charCodeAt(0));
    const own = Buffer.from(found, "latin1");
    return isUtf8(own) ? own.toString() : iconv.decode(own, "windows-1252");
  });
}

/** The text of a file as an editor saved it (UTF-8, UTF-16 or Windows-1252), without a mark and with `\n` line ends. */
export function decodeText(bytes: Buffer): string {
  const utf16 = utf16Of(bytes);
  return (utf16 ? iconv.decode(bytes, utf16) : decodeLeniently(bytes)).replace(/^\ufeff/, "").replace(/\r\n?/g, "\n");
}
