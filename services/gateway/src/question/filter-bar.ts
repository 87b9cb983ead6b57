import { visibleProducts } from "@lacewing/access";
import { type Field, hasOptions } from "@lacewing/contracts";
import {
  type FieldTerm,
  findVisibleProduct,
  printQuery,
  printTerm,
  searchableFields,
  termOf,
  visibleOptions,
} from "@lacewing/query";
import type { ViewData } from "@lacewing/templating";
import { withOpenness, withoutParts } from "./choosing.ts";
import {
  type Choice,
  type Conditions,
  choiceOf,
  chosenFor,
  chosenProducts,
  chosenValue,
  isAbsence,
  isSetting,
  OPENNESS,
  opennesses,
  opennessOf,
  type Part,
  rootOf,
  textOf,
} from "./conditions.ts";
import { type Asker, changedTo, type Question } from "./question.ts";

type Offer = [text: string, term: FieldTerm];

/** In this order. A site's own fields with choices follow, and then any other field that the query has choices for. */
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

const takesPeople = ({ type }: Field): boolean => type === "person" || type === "people";
const topicOf = ({ id }: Field): string => (id === "updatedAt" ? `${id}>` : `${id}:`);

/** `products` are the ids of those that the query is limited to. */
function offersOf({ page, catalog }: Asker, field: Field, products: string[]): Offer[] {
  const { caller } = page;
  if (field.id === "product") {
    const visible = visibleProducts(caller, catalog);
    return visible.length > 1 ? visible.map(({ key, name }) => [name, termOf("product", key)]) : [];
  }
  if (takesPeople(field)) {
    const me: Offer[] = caller.id === null ? [] : [[page.t("filter.me"), termOf(field.name, "me")]];
    return field.id === "reporter" ? me : [...me, [page.t("filter.nobody"), termOf("no", field.name)]];
  }
  if (field.id === "updatedAt") {
    return [1, 7, 30, 365].map((days) => [page.t("filter.days", { days }), termOf("updated", `-${days}d`, ">")]);
  }
  const names = visibleOptions({ caller, catalog }, field)
    .filter(({ product, retired }) => !retired && (product === null || products.includes(product)))
    .map(({ name }) => name);
  return [...new Set(names)].slice(0, MOST_CHOICES).map((name) => [name, termOf(field.name, name)]);
}

/** For a choice that was typed, and that the menu does not offer. */
function textOfTyped({ page }: Asker, { context }: Conditions, choice: Choice): string {
  const value = chosenValue(choice);
  if (isAbsence(choice)) return page.t("value.none");
  if (choice.field?.id === "updatedAt") return page.t("filter.after", { value });
  const product = choice.field?.type === "product" ? findVisibleProduct(context, value) : undefined;
  return product?.name ?? value;
}

function menuOf(asker: Asker, conditions: Conditions, field: Field, products: string[]): ViewData[] {
  const { page } = asker;
  const chosen = chosenFor(conditions, topicOf(field));
  const offered = offersOf(asker, field, products).map(([text, term]) => {
    const id = chosen.length > 0 ? choiceOf(conditions.context, term).id : undefined;
    return { text, term, choice: chosen.find((each) => each.id === id) };
  });
  const typed = chosen
    .filter((choice) => !offered.some((offer) => offer.choice === choice))
    .map((choice) => ({ text: textOfTyped(asker, conditions, choice), term: choice.term, choice }));
  const choices = [...offered, ...typed].map(({ text, term, choice }) => ({
    text,
    term: printTerm(term),
    chosen: choice !== undefined,
  }));
  const people = takesPeople(field) && page.caller.id !== null ? field.name : null;
  return choices.length > 0 ? [{ label: page.words.label(field), people, choices }] : [];
}

function fieldsWithMenus(conditions: Conditions, products: string[]): Field[] {
  const fields = searchableFields(conditions.context);
  const own = fields.filter(
    (field) =>
      field.custom && /choice/i.test(field.type) && (field.products?.some((id) => products.includes(id)) ?? true),
  );
  const asked = fields.filter(
    (field) => (hasOptions(field) || takesPeople(field)) && chosenFor(conditions, topicOf(field)).length > 0,
  );
  return [...new Set([...OFFERED.flatMap((id) => fields.filter((field) => field.id === id)), ...own, ...asked])];
}

/** The words that are searched for count as one condition. */
function withWordsTogether(parts: Part[]): Part[][] {
  const words = parts.filter((part) => !isSetting(part) && part.kind === "text");
  const singles = parts.filter((part) => !words.includes(part)).map((part) => [part]);
  return words.length > 0 ? [words, ...singles] : singles;
}

/**
 * The view data of `list/filters`. Each part of the query is in it once: as Open or Closed, in a menu, or among the
 * others. `hrefOf` gives the page's address for another question.
 */
export function filterBar(
  asker: Asker,
  question: Question,
  conditions: Conditions,
  hrefOf: (question: Question) => string,
): ViewData {
  const { page, catalog } = asker;
  const states = opennesses.map((openness) => ({
    openness,
    text: page.t(`filter.${openness}`),
    href: hrefOf({ q: textOf(withOpenness(conditions, openness)) }),
    current: opennessOf(conditions) === openness,
  }));

  const visible = visibleProducts(page.caller, catalog);
  const products = (visible.length === 1 ? visible : chosenProducts(conditions)).map(({ id }) => id);
  const fields = fieldsWithMenus(conditions, products);
  const shownTopics = [OPENNESS, ...fields.map(topicOf)];
  const rest = conditions.parts.filter((part) => !isSetting(part) || !shownTopics.includes(part.topic));
  const others = withWordsTogether(rest).map((parts) => ({
    text: printQuery({ root: rootOf(parts), sort: [] }),
    href: hrefOf(changedTo(withoutParts(conditions, parts), question)),
  }));
  return { states, menus: fields.flatMap((field) => menuOf(asker, conditions, field, products)), others };
}
