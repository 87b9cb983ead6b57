import { invalid, limits, notFound, ops } from "@lacewing/contracts";
import { Display } from "../fields/display.ts";
import type { Page } from "../pages/page.ts";
import { placeOfComment } from "./comment-place.ts";
import { asFormProblem, changedBox, changedText, hasCollided, prepareForm, sentRevision } from "./part-form.ts";
import { commentItem } from "./timeline.ts";

export async function showComment(page: Page): Promise<void> {
  const [reference, id] = [page.param("bug"), page.param("comment")];
  // Read first, so that the form's revision is never newer than its text.
  const bug = await page.call(ops.getBug, { bug: reference });
  const [{ comment }, versions, display] = await Promise.all([
    page.call(ops.getEntry, { bug: reference, entry: id }),
    page.call(ops.listCommentVersions, { bug: reference, comment: id, limit: 100 }),
    Display.of(page),
  ]);
  if (!comment) throw notFound("noSuchComment");
  const typed = comment.editable ? undefined : changedText(page.form, "text");
  await page.render("bug/edit-comment", {
    bug,
    unsaved: typed ? [{ label: page.t("field.comment"), text: typed }] : [],
    comment: commentItem(display, bug, comment),
    collided: hasCollided(page),
    carried: prepareForm(page, { text: comment.text, private: comment.private }, bug.revision),
    versions: versions.items.map(({ author, createdAt, text }) => ({
      author: display.person(author),
      time: display.time(createdAt),
      text,
    })),
  });
}

export async function saveComment(page: Page): Promise<void> {
  const { form } = page;
  const bug = page.param("bug");
  const text = changedText(form, "text");
  const mark = changedBox(form, "private");
  const { id, number } = await page
    .call(ops.updateComment, { bug, comment: page.param("comment"), text, private: mark, revision: sentRevision(form) })
    .catch(asFormProblem);
  const done = text === undefined && mark === undefined ? "unchanged" : "saved";
  const place = await placeOfComment(page, bug, id);
  page.redirect(`/bugs/${encodeURIComponent(bug)}`, { done, after: place?.after }, `c${number ?? id}`);
}

/** For the script that shows a preview without leaving the page. */
export async function previewComment(page: Page): Promise<void> {
  page.requireSignIn();
  const text = page.form.text("text");
  if (text.length > limits.text) throw invalid("tooLong", { field: "comment", limit: limits.text });
  await page.render("bug/preview", { previewHtml: await (await Display.of(page)).preview(text) });
}
