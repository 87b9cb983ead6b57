/** Marks what is changed and not saved yet, and lets Ctrl-Enter send a form. */
export function enhanceEditing(): void {
  document.addEventListener("input", ({ target }) => {
    const row = (target as Element).closest(".property, .bug-title");
    row?.classList.add("changed");
  });
  document.addEventListener("keydown", (event) => {
    const { target } = event;
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey) && target instanceof HTMLTextAreaElement) {
      target.form?.requestSubmit();
    }
  });
  document.addEventListener("click", ({ target }) => {
    const opened = (target as Element).closest("details.edit > summary")?.parentElement;
    const input = opened?.querySelector<HTMLElement>("input:not([type=hidden]), textarea, select");
    if (input) requestAnimationFrame(() => input.focus());
    for (const menu of document.querySelectorAll("details.menu[open]")) {
      if (!menu.contains(target as Element)) menu.removeAttribute("open");
    }
  });
}
