import { formPage, get, type PageRoute, post } from "../pages/page-router.ts";
import { addAttachments, saveAttachment, sendAttachment, showAttachment } from "./attachment-pages.ts";
import { applyBulkEdit, showBulkEdit } from "./bulk-edit-page.ts";
import { previewComment, saveComment, showComment } from "./comment-pages.ts";
import { showDependencies } from "./dependencies-page.ts";
import { fileBug, showNewBug } from "./new-bug-page.ts";
import { saveBug, saveVote } from "./save-bug.ts";
import { showBug } from "./show-bug.ts";

export const bugPages: PageRoute[] = [
  ...formPage("/bugs/new", showNewBug, fileBug),
  ...formPage("/bugs/bulk", showBulkEdit, applyBulkEdit),
  ...formPage("/bugs/:bug", showBug, saveBug),
  post("/bugs/:bug/vote", saveVote, showBug),
  post("/bugs/:bug/attachments", addAttachments, showBug),
  get("/bugs/:bug/dependencies", showDependencies),
  ...formPage("/bugs/:bug/comments/:comment", showComment, saveComment),
  ...formPage("/attachments/:attachment", showAttachment, saveAttachment),
  get("/attachments/:attachment/content", sendAttachment),
  post("/preview", previewComment),
];
