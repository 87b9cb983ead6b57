import { postWithFiles } from "../pages/held-files.ts";
import { formPage, get, type PageRoute, post } from "../pages/page-router.ts";
import { saveAttachment, sendAttachment, showAttachment } from "./attachment-pages.ts";
import { applyBulkEdit, showBulkEdit } from "./bulk-edit-page.ts";
import { previewComment, saveComment, showComment } from "./comment-pages.ts";
import { showDependencies } from "./dependencies-page.ts";
import { fileBug, showNewBug } from "./new-bug-page.ts";
import { saveBug } from "./save-bug.ts";
import { showBug } from "./show-bug.ts";
import { addAttachments, leadToBug, vote, watchBug } from "./side-buttons.ts";

export const bugPages: PageRoute[] = [
  get("/bugs/new", showNewBug),
  postWithFiles("/bugs/new", fileBug, showNewBug),
  ...formPage("/bugs/bulk", showBulkEdit, applyBulkEdit),
  get("/bugs/:bug", showBug),
  postWithFiles("/bugs/:bug", saveBug, showBug),
  postWithFiles("/bugs/:bug/attachments", addAttachments, showBug),
  postWithFiles("/bugs/:bug/vote", vote, showBug),
  postWithFiles("/bugs/:bug/watch", watchBug, showBug),
  ...["attachments", "vote", "watch"].map((button) => get(`/bugs/:bug/${button}`, leadToBug)),
  get("/bugs/:bug/dependencies", showDependencies),
  ...formPage("/bugs/:bug/comments/:comment", showComment, saveComment),
  ...formPage("/attachments/:attachment", showAttachment, saveAttachment),
  get("/attachments/:attachment/content", sendAttachment),
  post("/preview", previewComment),
];
