import { visibleProducts } from "@lacewing/access";
import type { Field } from "@lacewing/contracts";
import {
  type FieldTerm,
  printQuery,
  printTerm,
  type Query,
  searchableFields,
  termOf,
  visibleOptions,
} from "@lacewing/query";
import type { ViewData } from "@lacewing/templating";
import type { Display } from "../fields/display.ts";
import { chosenValues, isChosen, withValues } from "./edit-query.ts";

interface Menu {
  label: string;
  choices: [text: string, term: FieldTerm][];
  /** The field that a typed person goes into. */
  people?: string;
}

/** In this order. A site's own fields with choices follow. */
const OFFERED = [
  "product",
  "component",
  "milestone",
  "status",
  "priority",
  "severity",
  "assignee",
  "keywords",
  "updatedAt",
];
/** Further values are found by typing, which completes them. */
const MOST_CHOICES = 60;

/** `products` are the ids of those that the query is limited to. */
function choicesOf({ page, catalog }: Display, field: Field, products: string[]): Menu["choices"] {
  const { caller } = page;
  if (field.id === "product") {
    const visible = visibleProducts(caller, catalog);
    return visible.length > 1 ? visible.map(({ key, name }) => [name, termOf("product", key)]) : [];
  }
  if (field.id === "assignee") {
    const nobody: Menu["choices"] = [[page.t("filter.nobody"), termOf("no", "assignee")]];
    return caller.id === null ? nobody : [[page.t("filter.me"), termOf("assignee", "me")], ...nobody];
  }
  if (field.id === "updatedAt") {
    return [1, 7, 30, 365].map((days) => [page.t("filter.days", { days }), termOf("updated", `-${days}d`, ">")]);
  }
  const names = visibleOptions({ caller, catalog }, field)
    .filter(({ product, retired }) => !retired && (product === null || products.includes(product)))
    .map(({ name }) => name);
  return [...new Set(names)].slice(0, MOST_CHOICES).map((name) => [name, termOf(field.name, name)]);
}

function menusOf(display: Display, query: Query): Menu[] {
  const { page, catalog } = display;
  const visible = visibleProducts(page.caller, catalog);
  const named = chosenValues(query, termOf("product", "")).map((name) => catalog.findProduct(name));
  const products = visible.filter((product) => visible.length === 1 || named.includes(product)).map(({ id }) => id);
  const fields = searchableFields({ caller: page.caller, catalog });
  const own = fields.filter(
    (field) =>
      field.custom && /choice/i.test(field.type) && (field.products?.some((id) => products.includes(id)) ?? true),
  );
  return [...OFFERED.flatMap((id) => fields.filter((field) => field.id === id)), ...own].map((field) => ({
    label: page.words.label(field),
    choices: choicesOf(display, field, products),
    people: field.type === "person" && page.caller.id !== null ? field.name : undefined,
  }));
}

/** The view data of `list/filters`. `hrefOf` gives the page's address for another query. */
export function filterBar(display: Display, query: Query, hrefOf: (q: string) => string): ViewData {
  const openness = termOf("is", "open");
  const state = chosenValues(query, openness).join().toLowerCase();
  const states = [["open"], ["closed"], []].map((values) => ({
    text: display.page.t(`filter.${values[0] ?? "all"}`),
    href: hrefOf(printQuery(withValues(query, openness, values))),
    current: state === values.join(),
  }));

  const menus = menusOf(display, query).map(({ label, choices, people = null }) => {
    const offered = choices.map(([text, term]) => ({ text, term: printTerm(term), chosen: isChosen(query, term) }));
    const typed = people ? chosenValues(query, termOf(people, "")).filter((value) => value !== "me") : [];
    const others = typed.map((text) => ({ text, term: printTerm(termOf(people ?? "", text)), chosen: true }));
    return { label, people, choices: [...offered, ...others] };
  });
  return { states, menus: menus.filter(({ choices }) => choices.length > 0) };
}
