import { constants } from "node:fs";
import { access, mkdir, readFile, rename, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { createTransport } from "nodemailer";
import { createMailParser } from "../mail-parser.ts";
import type { Transport } from "./transport.ts";

const FOLDER = "data/mail";
const PARSING_SECONDS = 8;

const parse = createMailParser();

/** Keeps each mail as an .eml file that only the site's user can read. */
export function openMailFolder(home: string): Transport {
  const composer = createTransport({ streamTransport: true, buffer: true, newline: "windows" });
  async function verify(): Promise<void> {
    await mkdir(join(home, FOLDER), { recursive: true, mode: 0o700 });
    await access(join(home, FOLDER), constants.W_OK);
  }
  return {
    async send(id, message) {
      const [file, unfinished] = [`${FOLDER}/${id}.eml`, join(home, FOLDER, `.${id}`)];
      await verify();
      try {
        await writeFile(unfinished, (await composer.sendMail(message)).message, { mode: 0o600 });
        await rename(unfinished, join(home, file));
      } catch (error) {
        await rm(unfinished, { force: true });
        throw error;
      }
      return file;
    },
    isPermanent: () => false,
    verify,
    close: () => composer.close(),
  };
}

/** Both are null when the file was deleted, or is on another instance's disk. */
export async function readKeptMail(home: string, file: string): Promise<{ text: string | null; html: string | null }> {
  const bytes = await readFile(join(home, file)).catch(() => undefined);
  if (!bytes) return { text: null, html: null };
  const { text, html } = await parse(bytes, {}, PARSING_SECONDS);
  return { text: text ?? "", html: html || null };
}
