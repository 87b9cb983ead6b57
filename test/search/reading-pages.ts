// Reads a list, a board or a report as a person does, and uses its controls as a browser without scripts would.
import { DomUtils, parseDocument } from "htmlparser2";
import { expect } from "vitest";

export const findAll = (within, test) => DomUtils.findAll(test, within.children);
export const textOf = (element) => DomUtils.textContent(element).replace(/\s+/g, " ").trim();
export const hasClass = (name) => (element) => element.attribs.class?.split(" ").includes(name) ?? false;
const isTag = (name) => (element) => element.name === name;

/** The address that a GET form leads to, with these inputs besides its hidden ones. */
function addressOf(form, given) {
  const hidden = findAll(form, ({ attribs }) => attribs.type === "hidden").map(({ attribs }) => [
    attribs.name,
    attribs.value,
  ]);
  return `${form.attribs.action}?${new URLSearchParams([...hidden, ...Object.entries(given)])}`;
}

function menuOf(details, filterForm) {
  const [summary] = findAll(details, isTag("summary"));
  const [personForm] = findAll(details, isTag("form"));
  const items = findAll(details, ({ attribs }) => attribs.name === "toggle").map((button) => ({
    text: textOf(button),
    chosen: button.attribs["aria-pressed"] === "true",
    href: addressOf(filterForm, { toggle: button.attribs.value }),
  }));
  return {
    label: textOf(summary).split(":")[0],
    items,
    hrefOfPerson: personForm && ((person) => addressOf(personForm, { person })),
  };
}

const linkOf = (element) => ({ text: textOf(element), href: element.attribs.href });

/** What the filter bar shows. `chosen` has the texts of the ticked items under each menu's label. */
function filtersOf(main) {
  const [bar] = findAll(main, hasClass("filters"));
  if (!bar) return undefined;
  const [filterForm] = findAll(main, ({ attribs }) => attribs.id === "filter");
  const states = findAll(findAll(bar, hasClass("segments"))[0], isTag("a"));
  const menus = findAll(bar, isTag("details")).map((details) => menuOf(details, filterForm));
  const ticked = menus.map(({ label, items }) => [label, items.filter((item) => item.chosen).map(({ text }) => text)]);
  return {
    states: states.map(linkOf),
    state: states.filter(({ attribs }) => attribs["aria-current"]).map(textOf)[0],
    menus,
    chosen: Object.fromEntries(ticked.filter(([, texts]) => texts.length > 0)),
    others: findAll(bar, hasClass("condition")).map(linkOf),
  };
}

function columnOf(section) {
  const [count] = findAll(findAll(section, isTag("h2"))[0], hasClass("muted"));
  const keys = findAll(section, hasClass("key")).map(textOf);
  return [section.attribs["data-status"], { count: count ? Number(textOf(count)) : null, keys, text: textOf(section) }];
}

/** Follows redirects. */
export async function openPage(person, address) {
  const { status, headers, body } = await person.page(address);
  if (status === 303) return openPage(person, headers.get("location"));
  return readPage(person, { status, body, address });
}

export function readPage(person, { status, body, address }) {
  const whole = parseDocument(body);
  const [main] = findAll(whole, isTag("main"));
  const [box] = findAll(main, ({ attribs }) => attribs.id === "query");
  const [problem] = findAll(main, ({ attribs }) => attribs.id === "problem");
  const filters = filtersOf(main);
  const links = findAll(main, isTag("a")).map(linkOf);
  const navigation = findAll(whole, (element) => element.name === "nav").flatMap((nav) => findAll(nav, isTag("a")));
  const open = (href) => openPage(person, href);
  const named = (items, text) => {
    const found = items.find((item) => item.text === text);
    expect(found, `“${text}” on ${address}`).toBeDefined();
    return found;
  };
  const menu = (label) =>
    named(
      filters.menus.map((each) => ({ ...each, text: each.label })),
      label,
    );
  return {
    status,
    body,
    address,
    main,
    filters,
    links,
    title: textOf(findAll(main, isTag("h1"))[0]),
    text: textOf(main),
    problem: problem && textOf(problem),
    q: box?.attribs.value,
    keys: findAll(main, hasClass("key")).map(textOf),
    columns: Object.fromEntries(findAll(main, ({ attribs }) => "data-status" in attribs).map(columnOf)),
    follow: (text) => open(named(links, text).href),
    navigate: (text) => open(named(navigation.map(linkOf), text).href),
    click: (label, text) => open(named(menu(label).items, text).href),
    typePerson: (label, login) => open(menu(label).hrefOfPerson(login)),
    search(q) {
      let form = box;
      while (form.name !== "form") form = form.parent;
      return open(addressOf(form, { q }));
    },
  };
}
