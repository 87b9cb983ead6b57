import { type AttachmentView, ops } from "@lacewing/contracts";
import { decodeText } from "@lacewing/service";
import { Display } from "../fields/display.ts";
import type { Page } from "../pages/page.ts";
import { sendDownload } from "../visits/send-download.ts";
import { asFormProblem, changedBox, changedText, prepareForm, sentRevision } from "./part-form.ts";
import { attachmentItem } from "./timeline.ts";

const PREVIEW_BYTES = 256 * 1_024;
const PREVIEW_LINES = 3_000;
const TEXTUAL = /^text\/|[/+](json|xml|javascript|x-sh|yaml)$/;

export async function sendAttachment(page: Page): Promise<void> {
  const download = await page.download(ops.downloadAttachment, { attachment: page.param("attachment") });
  await sendDownload(page.response, download, { save: page.query("save") !== undefined });
}

function kindOfLine(line: string): string {
  if (/^(diff |index |Index: |={5}|--- |\+\+\+ )/.test(line)) return "file";
  return { "@": "hunk", "+": "added", "-": "removed" }[line.charAt(0)] ?? "same";
}

/** The start of a text or a patch, line by line. */
async function previewOf(page: Page, { id, patch, contentType, hasContent }: AttachmentView) {
  if (!hasContent || !(patch || TEXTUAL.test(contentType))) return null;
  const { body } = await page.download(ops.downloadAttachment, { attachment: id });
  let bytes = Buffer.alloc(0);
  for await (const chunk of body) {
    bytes = Buffer.concat([bytes, chunk]);
    if (bytes.length > PREVIEW_BYTES) break;
  }
  const cut = bytes.length > PREVIEW_BYTES;
  // Cutting at the end of a line cannot split a character.
  const whole = cut ? bytes.subarray(0, bytes.lastIndexOf("\n", PREVIEW_BYTES) + 1 || PREVIEW_BYTES) : bytes;
  const lines = decodeText(whole).replace(/\n$/, "").split("\n");
  return {
    lines: lines.slice(0, PREVIEW_LINES).map((text) => ({ text, kind: patch ? kindOfLine(text) : "same" })),
    cut: cut || lines.length > PREVIEW_LINES,
  };
}

export async function showAttachment(page: Page): Promise<void> {
  const id = page.param("attachment");
  const bug = await page.call(ops.getBug, { bug: (await page.call(ops.getAttachment, { attachment: id })).bug });
  // Read after its bug, so that the form's revision is never newer than its values.
  const attachment = await page.call(ops.getAttachment, { attachment: id });
  const [preview, display] = await Promise.all([previewOf(page, attachment), Display.of(page)]);
  const held = {
    // An input for one line drops the line ends of its value.
    description: attachment.description.replace(/[\r\n]/g, ""),
    obsolete: attachment.obsolete,
    private: attachment.private,
  };
  await page.render("attachment/show", {
    bug,
    attachment: attachmentItem(display, attachment),
    preview,
    carried: prepareForm(page, held, bug.revision),
  });
}

export async function saveAttachment(page: Page): Promise<void> {
  const { form } = page;
  const { id } = await page
    .call(ops.updateAttachment, {
      attachment: page.param("attachment"),
      description: changedText(form, "description"),
      obsolete: changedBox(form, "obsolete", { unticks: true }),
      private: changedBox(form, "private"),
      revision: sentRevision(form),
    })
    .catch(asFormProblem);
  page.redirect(`/attachments/${id}`, { done: "saved" });
}
