import { randomBytes } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { DiskFullError, isDiskFull } from "@lacewing/service/boot";
import type { z } from "zod";

export function makePrivateFolder(folder: string): void {
  mkdirSync(folder, { recursive: true, mode: 0o700 });
}

/** Only its owner may read the file, and neither a reader nor a crash meets half of it. */
export function writePrivateFile(file: string, content: string | Buffer): void {
  makePrivateFolder(dirname(file));
  const temporary = `${file}.${process.pid}.tmp`;
  try {
    writeFileSync(temporary, content, { mode: 0o600, flush: true });
    renameSync(temporary, file);
  } catch (error) {
    rmSync(temporary, { force: true });
    throw isDiskFull(error) ? new DiskFullError(`Cannot write ${file}`, dirname(file)) : error;
  }
}

/** Undefined when the file is missing or is not what the schema describes. */
export function readJsonFile<Content>(file: string, schema: z.ZodType<Content>): Content | undefined {
  try {
    return schema.parse(JSON.parse(readFileSync(file, "utf8")));
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "EACCES") throw error;
    return undefined;
  }
}

/** The secret in `file`, generated on first use. Writing it anew takes back permissions that a copy has widened. */
export function keepSecret(file: string): string {
  const secret = (existsSync(file) && readFileSync(file, "utf8").trim()) || randomBytes(24).toString("hex");
  writePrivateFile(file, secret);
  return secret;
}
