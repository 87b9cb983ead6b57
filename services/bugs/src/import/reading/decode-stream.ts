import { isUtf8 } from "node:buffer";
import { decodeLeniently, utf16Of } from "@lacewing/service";
import iconv from "iconv-lite";
import { type Note, Unreadable } from "../foreign-bug.ts";

interface Decoder {
  write(bytes: Buffer): string;
  end(): string | undefined;
}

const HEAD_BYTES = 1_024;
/** Those for which the lenient decoder is right, also when an editor has saved the file anew as UTF-8. */
const WESTERN = /^(utf-?8|utf-?16|(us-)?ascii|iso-?8859-1|latin-?1|(windows-|cp)1252)$/i;

/** Old trackers hold both UTF-8 and Windows-1252, even in one file. */
function lenientDecoder(onLegacyByte: () => void): Decoder {
  let held = Buffer.alloc(0);
  function decode(bytes: Buffer): string {
    if (!isUtf8(bytes)) onLegacyByte();
    return decodeLeniently(bytes);
  }
  return {
    write(more) {
      const bytes = Buffer.concat([held, more]);
      // A sequence that starts in the last three bytes may end in the next chunk.
      const start = bytes.subarray(-3).findLastIndex((byte) => byte >= 0xc2);
      const end = start < 0 ? bytes.length : Math.max(0, bytes.length - 3) + start;
      held = bytes.subarray(end);
      return decode(bytes.subarray(0, end));
    },
    end: () => decode(held),
  };
}

/** A byte-order mark counts first, then what the file declares, then what the person said. */
function decoderFor(head: Buffer, given: string | undefined, note: Note): Decoder {
  const utf16 = utf16Of(head);
  if (utf16) return iconv.getDecoder(utf16);
  const declared = /^\s*<\?xml[^>]*encoding\s*=\s*["']([\w.:-]+)/.exec(head.toString("latin1"))?.[1];
  const encoding = head.toString("hex", 0, 3) === "efbbbf" ? "utf-8" : (declared ?? given);
  if (!encoding || WESTERN.test(encoding)) {
    const expected = encoding !== undefined && !/^utf|ascii/i.test(encoding);
    return lenientDecoder(() => expected || note("warning", "readAsWestern"));
  }
  if (!iconv.encodingExists(encoding)) throw new Unreadable("unknownEncoding", { encoding });
  return iconv.getDecoder(encoding);
}

/** A file's bytes as text, piece by piece, without a byte-order mark. */
export async function* decodeStream(
  bytes: AsyncIterable<Buffer>,
  given: string | undefined,
  note: Note,
): AsyncIterable<string> {
  let head = Buffer.alloc(0);
  let decoder: Decoder | undefined;
  function begin(): string {
    decoder = decoderFor(head, given, note);
    return decoder.write(head).replace(/^\ufeff/, "");
  }
  for await (const chunk of bytes) {
    if (decoder) {
      yield decoder.write(chunk);
    } else {
      head = Buffer.concat([head, chunk]);
      if (head.length >= HEAD_BYTES) yield begin();
    }
  }
  if (!decoder) yield begin();
  yield decoder?.end() ?? "";
}
