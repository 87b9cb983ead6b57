import { isUtf8 } from "node:buffer";
import iconv from "iconv-lite";

function encodingOf(bytes: Buffer): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf16le";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf16be";
  // Only UTF-16 puts zero bytes in text: after an ASCII letter when little-endian, before it otherwise.
  const zero = bytes.indexOf(0);
  if (zero >= 0) return zero % 2 === 1 ? "utf16le" : "utf16be";
  return isUtf8(bytes) ? "utf8" : "windows-1252";
}

/** The text of a file as an editor saved it (UTF-8, UTF-16 or Windows-1252), without a mark and with `\n` line ends. */
export function decodeText(bytes: Buffer): string {
  return iconv.decode(bytes, encodingOf(bytes)).replace(/\r\n?/g, "\n");
}
