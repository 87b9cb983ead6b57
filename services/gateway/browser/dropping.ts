import { gatherFiles } from "./chosen-files.ts";

/** Names the files that a comment will bring under it, since their input can be a long way up the page. */
function nameWaitingFiles(input: HTMLInputElement): void {
  const note = input.form?.querySelector<HTMLElement>("[data-waiting-files]");
  if (!note?.lastElementChild) return;
  const rows = input.form?.querySelectorAll(".file-list > li:not(:has(:checked)) [data-file-name]") ?? [];
  const names = [...rows].map(({ textContent }) => textContent);
  note.lastElementChild.textContent = names.join(", ");
  note.hidden = names.length === 0;
}

/** A site's own template can have the files in another form than the comment, which then does not send its mark. */
function shareCommentMark(input: HTMLInputElement): void {
  const comment = document.querySelector<HTMLInputElement>("[name=commentPrivate]");
  const own = document.querySelector<HTMLInputElement>("[name=filePrivate]");
  if (!comment || !own || comment.form === own.form) return;
  input.form?.addEventListener("submit", () => {
    own.checked ||= comment.checked;
  });
}

/** Files dropped or pasted anywhere on the page join those in its file input, ready to be sent. */
export function enhanceDropping(): void {
  const input = document.querySelector<HTMLInputElement>('input[type="file"][data-drop]');
  if (!input) return;
  // A site's own template may have left it out, and any button of the form must bring the files.
  input.form?.setAttribute("enctype", "multipart/form-data");
  input.addEventListener("files", () => nameWaitingFiles(input));
  input.form?.addEventListener("change", () => nameWaitingFiles(input));
  shareCommentMark(input);
  const add = gatherFiles(input);

  function take(event: Event, files: FileList | undefined): void {
    if (!input || !files?.length) return;
    event.preventDefault();
    const expected = (input.files?.length ?? 0) + files.length;
    input.closest("details")?.setAttribute("open", "");
    add(files);
    // Someone who pastes into a comment goes on typing there, unless a file was left out.
    const isNamedNearby = document.activeElement?.id === "comment" && input.form?.querySelector("[data-waiting-files]");
    if (!isNamedNearby || input.files?.length !== expected) input.parentElement?.scrollIntoView({ block: "nearest" });
  }
  const showDropping = (shown: boolean): boolean => document.body.classList.toggle("dropping", shown);

  document.addEventListener("paste", (event) => {
    // Copied cells and formatted text come with a picture of themselves.
    if (!event.clipboardData?.types.includes("text/plain")) take(event, event.clipboardData?.files);
  });
  document.addEventListener("dragover", (event) => {
    if (showDropping(event.dataTransfer?.types.includes("Files") ?? false)) event.preventDefault();
  });
  document.addEventListener("dragleave", () => showDropping(false));
  document.addEventListener("drop", (event) => {
    showDropping(false);
    take(event, event.dataTransfer?.files);
  });
}
