import { randomUUID } from "node:crypto";
import { type AttachmentView, type BugDetail, limits, ops } from "@lacewing/contracts";
import type { ViewData } from "@lacewing/templating";
import { Display } from "../fields/display.ts";
import type { Page } from "../pages/page.ts";
import { type ChosenFormat, sendFormat } from "./choose-format.ts";

/** Whole lines of base64, however the bytes arrive. */
async function* inBase64(body: AsyncIterable<Buffer>): AsyncGenerator<string> {
  let rest = Buffer.alloc(0);
  for await (const chunk of body) {
    const bytes = Buffer.concat([rest, chunk]);
    const whole = bytes.length - (bytes.length % 57);
    rest = bytes.subarray(whole);
    yield bytes.toString("base64", 0, whole).replace(/.{76}/g, "$&\n");
  }
  yield rest.toString("base64");
}

/** What a bug's formats receive, besides `content`. */
async function readWholeBug(page: Page, reference: string): Promise<ViewData & { bug: BugDetail }> {
  const [{ bug, description, history, attachments }, display] = await Promise.all([
    page.call(ops.getWholeBug, { bug: reference, limit: limits.page }),
    Display.of(page),
  ]);
  const entries = history.items;
  for (let cursor = history.next; cursor; ) {
    const more = await page.call(ops.listHistory, { bug: bug.id, limit: limits.page, cursor });
    entries.push(...more.items);
    cursor = more.next;
  }
  const comments = entries.flatMap(({ comment, attachment, changes }) =>
    comment ? { ...comment, attachment: changes.length === 0 ? (attachment?.id ?? null) : null } : [],
  );
  const logins = [
    bug.reporter,
    bug.assignee,
    bug.qaContact,
    ...bug.cc,
    ...[...entries, ...attachments].map(({ author }) => author),
  ];
  return {
    ...{ bug, attachments, history: entries },
    comments: [...(description ? [{ ...description, attachment: null }] : []), ...comments],
    productName: display.catalog.findProduct(bug.product)?.name ?? bug.product,
    names: Object.fromEntries(logins.flatMap((login) => (login ? [[login, display.person(login).name]] : []))),
  };
}

/** The template leaves a mark for each attachment's content, which is then streamed in its place. */
export async function sendBug(page: Page, reference: string, format: ChosenFormat): Promise<void> {
  const data = await readWholeBug(page, reference);
  const mark = randomUUID();
  async function* parts(): AsyncGenerator<string> {
    const text = await page.renderPart(format.template, {
      ...data,
      content: ({ id }: AttachmentView) => `${mark}${id}${mark}`,
    });
    for (const [index, piece] of text.split(mark).entries()) {
      if (index % 2 === 0) yield piece;
      else yield* inBase64((await page.download(ops.downloadAttachment, { attachment: piece })).body);
    }
  }
  await sendFormat(page, format, data.bug.key, parts());
}
