/** One box ticks a whole list, and Shift ticks all rows since the last click. */
export function enhanceTicking(): void {
  const boxes = [...document.querySelectorAll<HTMLInputElement>('.bug-list [name="bug"]')];
  const all = document.querySelector<HTMLInputElement>("[data-tick-all]");
  all?.addEventListener("change", () => {
    for (const box of boxes) box.checked = all.checked;
  });

  let last = 0;
  for (const [index, box] of boxes.entries()) {
    box.addEventListener("click", ({ shiftKey }) => {
      const between = shiftKey ? boxes.slice(Math.min(last, index), Math.max(last, index) + 1) : [];
      for (const other of between) other.checked = box.checked;
      last = index;
    });
  }
}
