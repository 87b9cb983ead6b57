function element<Name extends keyof HTMLElementTagNameMap>(
  name: Name,
  properties: Partial<HTMLElementTagNameMap[Name]>,
): HTMLElementTagNameMap[Name] {
  return Object.assign(document.createElement(name), properties);
}

const naming = (text: string | undefined, file: File): string => (text ?? "").replace("{}", () => file.name);

const isSame = (a: File, b: File): boolean =>
  a.name === b.name && a.size === b.size && a.lastModified === b.lastModified;

/**
 * Has a file input gather files, where a browser would replace them with each choice, and lists them to be taken off.
 * Answers the function that adds some. The input gets the event `files` after each change.
 */
export function gatherFiles(input: HTMLInputElement): (added: Iterable<File>) => void {
  const { dataset } = input;
  // A site's own template may not say, and then the server alone tells of a file that is too large.
  const limit = Number(dataset.limitMb ?? Number.POSITIVE_INFINITY) * 1_024 * 1_024;
  const list = element("ul", { className: "file-list plain-list" });
  const refusals = element("div", { className: "stack tight", hidden: true });
  input.after(list, refusals);
  let files: File[] = [];

  function rowOf(file: File): HTMLElement {
    const name = element("span", { textContent: file.name });
    name.dataset.fileName = "";
    const remove = element("button", {
      type: "button",
      className: "button quiet compact",
      textContent: dataset.remove ?? "×",
      ariaLabel: naming(dataset.removeNamed, file),
    });
    remove.addEventListener("click", () => {
      show(files.filter((each) => each !== file));
      input.focus();
    });
    const row = element("li", {});
    row.append(name, remove);
    return row;
  }

  function show(chosen: File[]): void {
    files = chosen;
    const transfer = new DataTransfer();
    for (const file of files) transfer.items.add(file);
    input.files = transfer.files;
    list.replaceChildren(...files.map(rowOf));
    list.hidden = files.length === 0;
    input.dispatchEvent(new Event("files"));
  }

  /** The form sends it on, so that the answer names the file too, and keeps the marks for a second try. */
  function refusalOf(reason: string): HTMLElement[] {
    const carried = element("input", { type: "hidden", name: "fileRefused", value: reason });
    const form = input.getAttribute("form");
    if (form) carried.setAttribute("form", form);
    return [element("p", { className: "notice problem", role: "alert", textContent: reason }), carried];
  }

  function add(added: Iterable<File>): void {
    const fresh = [...added].filter((file) => !files.some((each) => isSame(each, file)));
    const reasons = fresh.filter(({ size }) => size > limit).map((file) => naming(dataset.tooLarge, file));
    refusals.replaceChildren(...reasons.flatMap(refusalOf));
    refusals.hidden = reasons.length === 0;
    show([...files, ...fresh.filter(({ size }) => size <= limit)]);
  }

  input.addEventListener("change", () => add(input.files ?? []));
  // Going back to a page can bring back the files that its input held.
  addEventListener("pageshow", ({ persisted }) => persisted || setTimeout(() => add(input.files ?? [])));
  add(input.files ?? []);
  return add;
}
