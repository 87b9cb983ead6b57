import { DomUtils, parseDocument } from "htmlparser2";

export const textIn = (node) => DomUtils.textContent(node).replace(/\s+/g, " ").trim();
export const elementsIn = (node, name) => DomUtils.getElementsByTagName(name, node);
export const mainOf = (html) => elementsIn(parseDocument(html), "main")[0];

/** The rows of a report's table, without its headings. */
export function tableIn(main) {
  const rows = elementsIn(main, "tbody").flatMap((body) => elementsIn(body, "tr"));
  return rows.map((row) => [...elementsIn(row, "th"), ...elementsIn(row, "td")].map(textIn));
}

/** For each line of a chart, what its points say: "2025-07: 6". */
export const pointsIn = (main) => elementsIn(main, "g").map((line) => elementsIn(line, "circle").map(textIn));

const isChosen = ({ attribs }) => "selected" in attribs;

/** The form that holds the search: where it goes, what it would send untouched, and what its selects offer. */
export function formIn(main) {
  const isSearch = ({ attribs }) => attribs.name === "q" && attribs.type !== "hidden";
  const form = elementsIn(main, "form").find((each) => elementsIn(each, "input").some(isSearch));
  const inputs = elementsIn(form, "input")
    .filter(({ attribs }) => attribs.type !== "checkbox" || "checked" in attribs)
    .map(({ attribs }) => [attribs.name, attribs.value ?? ""]);
  const selects = elementsIn(form, "select").map((select) => {
    const options = elementsIn(select, "option");
    const values = options.map(({ attribs }) => attribs.value);
    return { name: select.attribs.name, values, value: (options.find(isChosen) ?? options[0]).attribs.value };
  });
  return {
    action: form.attribs.action,
    entries: [...inputs, ...selects.map(({ name, value }) => [name, value])],
    offers: (name) => selects.find((select) => select.name === name)?.values,
  };
}

export const linkIn = (main, text) => elementsIn(main, "a").find((link) => textIn(link) === text)?.attribs;

/** The filter bar: its terms that are pressed, those that it offers, and the address that a click leads to. */
export function barIn(main) {
  const form = elementsIn(main, "form").find(({ attribs }) => attribs.id === "filter");
  if (!form) return undefined;
  const buttons = elementsIn(main, "button").filter(({ attribs }) => attribs.name === "toggle");
  const state = ["Open", "Closed"].filter((text) => linkIn(main, text)["aria-current"]);
  const pressed = buttons.filter(({ attribs }) => attribs["aria-pressed"] === "true");
  const kept = elementsIn(form, "input").map(({ attribs }) => [attribs.name, attribs.value]);
  return {
    terms: [...state.map((text) => `is:${text.toLowerCase()}`), ...pressed.map(({ attribs }) => attribs.value)],
    offers: (term) => buttons.some(({ attribs }) => attribs.value === term),
    addressAfter: (term) => `${form.attribs.action}?${new URLSearchParams([...kept, ["toggle", term]])}`,
  };
}
