/**
 * Dropping a card sends the form that its menu sends. Columns that the workflow does not lead to are dimmed but take
 * the drop all the same, so that the server can say why not.
 */
export function enhanceBoard(): void {
  const form = document.querySelector<HTMLFormElement>("form#move");
  const columns = [...document.querySelectorAll<HTMLElement>(".board > section")];
  if (!form) return;
  let dragged: HTMLElement | undefined;

  for (const column of columns) {
    const reachable: string[] = [column.dataset.status, ...JSON.parse(column.dataset.targets ?? "[]")];
    for (const card of column.querySelectorAll<HTMLElement>("[data-move]")) {
      card.draggable = true;
      card.addEventListener("dragstart", ({ dataTransfer }) => {
        dragged = card;
        dataTransfer?.setData("text/plain", card.querySelector("a")?.href ?? "");
        for (const other of columns)
          other.classList.toggle("unreachable", !reachable.includes(other.dataset.status ?? ""));
      });
      card.addEventListener("dragend", () => {
        dragged = undefined;
        for (const other of columns) other.classList.remove("unreachable", "target");
      });
    }

    column.addEventListener("dragover", (event) => {
      const welcome = dragged !== undefined && !column.contains(dragged);
      for (const other of columns) other.classList.toggle("target", welcome && other === column);
      if (welcome) event.preventDefault();
    });
    column.addEventListener("drop", (event) => {
      if (!dragged) return;
      event.preventDefault();
      const value = `${dragged.dataset.move} ${column.dataset.status}`;
      const button = Object.assign(document.createElement("button"), { name: "move", value });
      // With a comment in the page, the browser asks before it leaves, and the person may stay.
      if (!document.querySelector("main textarea")) column.querySelector("ul")?.prepend(dragged);
      form.requestSubmit(form.appendChild(button));
    });
  }
}
