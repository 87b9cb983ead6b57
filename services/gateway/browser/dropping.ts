/** Files dropped or pasted anywhere on the page join those in its file input, ready to be sent. */
export function enhanceDropping(): void {
  const input = document.querySelector<HTMLInputElement>('input[type="file"][data-drop]');
  if (!input) return;

  function take(event: Event, files: FileList | undefined): void {
    if (!input || !files?.length) return;
    event.preventDefault();
    const all = new DataTransfer();
    for (const file of [...(input.files ?? []), ...files]) all.items.add(file);
    input.files = all.files;
    input.closest("details")?.setAttribute("open", "");
    input.scrollIntoView({ block: "nearest" });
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
