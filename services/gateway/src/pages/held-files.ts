// A browser cannot refill a file input. So a form's files are held by the bugs service as they arrive, and from then on
// are ordinary inputs, which any page can carry on:
// - `fileHeld` is "id/checksum/name" of a file that is held,
// - `fileRemoved` is the same of one that its sender has taken off,
// - `fileRefused` is a sentence about a file that is not held.
// `form/files` draws them, with the file input.
import { randomUUID } from "node:crypto";
import { invalid, limits, ops, type Problem } from "@lacewing/contracts";
import type { Form, Upload } from "./form.ts";
import type { Page } from "./page.ts";
import { type PageRoute, post, type Show } from "./page-router.ts";

/** The inputs that are about a form's files. */
export const FILE_INPUT = /^file(Held|Removed|Refused|Description|Private)?$/;

export interface HeldFile {
  id: string;
  checksum: string;
  filename: string;
}

const asInput = ({ id, checksum, filename }: HeldFile): string => `${id}/${checksum}/${filename}`;

function fromInput(value: string): HeldFile {
  const [id = "", checksum = "", filename = ""] = value.split("/", 3);
  return { id, checksum, filename };
}

/** Whether its sender meant to attach any, also if they could not be held. */
export function bringsFiles(form: Form): boolean {
  return form.has("fileHeld") || form.has("fileRefused");
}

export function heldFilesOf(form: Form): HeldFile[] {
  return [...new Set(form.all("fileHeld"))].slice(0, limits.files).map(fromInput);
}

/** Has the form name these files, and no others. */
export function setHeldFiles(form: Form, files: HeldFile[]): void {
  form.set("fileHeld", undefined);
  for (const file of files) form.entries.push(["fileHeld", asInput(file)]);
}

export function refuseFile(page: Page, filename: string, problem: Problem): void {
  page.form.refuseFile(problem, page.t("files.refused", { name: filename, reason: page.describe(problem) }));
}

async function discardRemoved(page: Page): Promise<HeldFile[]> {
  const removed = page.form.all("fileRemoved");
  const kept: HeldFile[] = [];
  for (const file of heldFilesOf(page.form)) {
    // One that cannot be deleted at the moment expires by itself.
    if (removed.includes(asInput(file))) await page.call(ops.discardHeldFile, { file: file.id }).catch(() => {});
    else kept.push(file);
  }
  page.form.set("fileRemoved", undefined);
  return kept;
}

async function hold(page: Page, { filename, contentType, body }: Upload): Promise<HeldFile | undefined> {
  const form = (page.form.optional("once") ?? page.form.optional("formId") ?? randomUUID()).slice(0, 100);
  try {
    return await page.upload(ops.holdFile, { filename, contentType, form }, body);
  } catch (error) {
    refuseFile(page, filename, page.toProblem(error));
    return undefined;
  }
}

/** Reads the form to its end. A file that cannot be held is noted, and stops nothing else. */
async function holdFiles(page: Page): Promise<void> {
  const { form } = page;
  const arrived: HeldFile[] = [];
  const tooMany = invalid("tooManyFiles", { field: "file", limit: limits.files });
  try {
    for await (const upload of form.files) {
      if (arrived.length === limits.files) refuseFile(page, upload.filename, tooMany);
      const file = arrived.length < limits.files && (await hold(page, upload));
      if (file) arrived.push(file);
    }
  } finally {
    const files = await discardRemoved(page);
    for (const file of arrived) {
      if (files.some(({ filename, checksum }) => filename === file.filename && checksum === file.checksum)) continue;
      if (files.length < limits.files) files.push(file);
      else refuseFile(page, file.filename, tooMany);
    }
    setHeldFiles(form, files);
  }
  if (page.request.is("multipart")) return;
  // Of a form that is not multipart, as in a site's own template, a browser sends only the names of the files.
  for (const filename of form.all("file").filter(Boolean)) refuseFile(page, filename, invalid("fileNotKept"));
  form.set("file", undefined);
}

/** As `post`, for a form with a file input. Its other inputs may stand anywhere, and its files outlast a refusal. */
export function postWithFiles(path: string, submit: Show, showAgain: Show): PageRoute {
  async function holdAndSubmit(page: Page): Promise<void> {
    page.requireSignIn();
    await holdFiles(page);
    await submit(page);
  }
  async function readAndShowAgain(page: Page): Promise<void> {
    await page.form.readRest();
    await showAgain(page);
  }
  return post(path, holdAndSubmit, readAndShowAgain);
}
