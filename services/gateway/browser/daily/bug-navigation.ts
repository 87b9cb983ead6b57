/** That of the page of the history that is shown, with its way back. `form.action` would be the button of that name. */
export function addressOf(form: HTMLFormElement): string {
  const after = new URLSearchParams(location.search).get("after");
  const list = form.querySelector<HTMLInputElement>("[name='fromList']")?.value;
  const query = new URLSearchParams({ ...(after && { after }), ...(list && { list }) });
  return form.getAttribute("action") + (query.size > 0 ? `?${query}` : "");
}

/** A page that the browser kept whole still holds the changes that were sent from it, and would send them again. */
function leaveOnceSent(form: HTMLFormElement): void {
  let wasSent = false;
  addEventListener("submit", (event) => {
    if (event.target === form && !event.defaultPrevented) wasSent = true;
  });
  addEventListener("pageshow", ({ persisted }) => {
    if (!persisted || !wasSent) return;
    form.inert = true;
    // So that nothing counts as unsaved any more.
    form.reset();
    for (const row of form.querySelectorAll(".changed")) row.classList.remove("changed");
    history.replaceState(null, "", addressOf(form));
    location.reload();
  });
}

/** `#c205` can mean a comment on another page of the history, which only the server can find. */
function followAnchor(form: HTMLFormElement): void {
  const comment = /^#c(?!0$)([\w-]+)$/.exec(location.hash)?.[1];
  const target = document.getElementById(`c${comment}`);
  const isHere = target !== null && !target.closest(".elsewhere");
  const hasOtherPages = form.querySelector(".elsewhere, .bug-story > a.button") !== null;
  const wasSought = new URLSearchParams(location.search).get("comment") === comment;
  if (comment && !isHere && hasOtherPages && !wasSought) {
    location.replace(`${form.getAttribute("action")}?${new URLSearchParams({ comment })}`);
  }
}

export function enhanceBugNavigation(form: HTMLFormElement): void {
  addEventListener("hashchange", () => followAnchor(form));
  followAnchor(form);
  leaveOnceSent(form);
}
