import { constants } from "node:fs";
import { access, mkdir, readFile, rename, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { createTransport } from "nodemailer";
import type { Transport } from "./transport.ts";

const FOLDER = "data/mail";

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
      await writeFile(unfinished, (await composer.sendMail(message)).message, { mode: 0o600 });
      await rename(unfinished, join(home, file));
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
  const { simpleParser } = await import("mailparser");
  const { text, html } = await simpleParser(bytes);
  return { text: text ?? "", html: html || null };
}
