import { createRequire } from "node:module";
import { Worker } from "node:worker_threads";
import { createKeyedQueue, withinTime } from "@lacewing/service";
import type { Attachment, ParsedMail, SimpleParserOptions } from "mailparser";

export interface Parsed
  extends Pick<ParsedMail, "headerLines" | "from" | "to" | "cc" | "subject" | "messageId" | "text" | "html"> {
  attachments: (Pick<Attachment, "filename" | "contentType"> & { content: Uint8Array })[];
  /** Whether some HTML could not be turned into text, and is missing from `text`. */
  lacksText: boolean;
}

/** Rejects when the mail is malformed, or takes more than `seconds` or too much memory. */
export type ParseMail = (source: Uint8Array, options: SimpleParserOptions, seconds: number) => Promise<Parsed>;

const IDLE_MS = 60_000;
const HEAP_MB = 1_024;

/** As text, since the build makes one program of all sources, and a thread needs a file of its own. */
const THREAD = `
  const { parentPort, workerData } = require("node:worker_threads");
  const { simpleParser } = require(workerData.library);
  parentPort.on("message", async ({ source, options }) => {
    const mail = await simpleParser(Buffer.from(source), { skipTextToHtml: true, skipTextLinks: true, ...options });
    const { headerLines, from, to, cc, subject, messageId, text, html } = mail;
    const attachments = mail.attachments.map(({ filename, contentType, content }) => ({ filename, contentType, content }));
    const lacksText = Boolean(mail.textConversionError);
    parentPort.postMessage({ headerLines, from, to, cc, subject, messageId, text, html, attachments, lacksText });
  });
  process.on("unhandledRejection", (error) => {
    throw error;
  });
`;

/**
 * Parses one mail at a time, in a thread that runs while it is needed. A large mail, or HTML that is to become text,
 * takes seconds, which on the main thread would be everyone's.
 */
export function createMailParser(): ParseMail {
  const inTurn = createKeyedQueue();
  let thread: Worker | undefined;
  let idle: NodeJS.Timeout | undefined;

  function start(): Worker {
    const library = createRequire(import.meta.url).resolve("mailparser");
    const resourceLimits = { maxOldGenerationSizeMb: HEAP_MB };
    return new Worker(THREAD, { eval: true, execArgv: [], workerData: { library }, resourceLimits });
  }

  function end(): void {
    void thread?.terminate();
    thread = undefined;
  }

  function ask(source: Uint8Array, options: SimpleParserOptions): Promise<Parsed> {
    thread ??= start();
    const asked = thread.removeAllListeners("error");
    return new Promise((resolve, reject) => {
      asked.once("message", resolve).on("error", reject).postMessage({ source, options });
      asked.unref();
    });
  }

  return (source, options, seconds) =>
    inTurn("", async () => {
      clearTimeout(idle);
      try {
        return await withinTime(seconds, () => ask(source, options));
      } catch (error) {
        end();
        throw error;
      } finally {
        idle = setTimeout(end, IDLE_MS).unref();
      }
    });
}
