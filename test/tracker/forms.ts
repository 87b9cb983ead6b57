import { expect } from "vitest";

const ENTITIES = { "&amp;": "&", "&lt;": "<", "&gt;": ">", "&#34;": '"', "&#39;": "'" };
export const decoded = (html) => html.replace(/&[#\w]+;/g, (entity) => ENTITIES[entity] ?? entity);
const attribute = (tag, name) => decoded(new RegExp(`\\s${name}="([^"]*)"`).exec(tag)?.[1] ?? "");

/** The inputs and text areas of the form that a page sends to `path`, as a browser would send them untouched. */
export function formIn(html, path) {
  const form = html.split("<form").find((each) => new RegExp(`^[^>]*action="[^"]*${path}"`).test(each));
  expect(form, `a form for ${path}`).toBeDefined();
  const body = form.slice(0, form.indexOf("</form>"));
  const inputs = Array.from(body.matchAll(/<input[^>]*>/g), ([tag]) => tag)
    .filter((tag) => attribute(tag, "type") !== "checkbox" || /\schecked/.test(tag))
    .map((tag) => [attribute(tag, "name"), attribute(tag, "value")]);
  const areas = Array.from(body.matchAll(/(<textarea[^>]*>)\n?([^<]*)</g), ([, tag, text]) => [
    attribute(tag, "name"),
    decoded(text).replace(/\r\n?|\n/g, "\r\n"),
  ]);
  return Object.fromEntries([...inputs, ...areas]);
}

/** Opens a form now, to be saved later with these changes. An undefined value unticks a box. */
export async function openForm(person, address, action = address) {
  return savable(person, action, (await person.page(address)).body);
}

export function savable(person, action, html) {
  const inputs = formIn(html, action);
  const save = (changes = {}) =>
    person.submit(
      action,
      Object.entries({ ...inputs, ...changes }).filter(([, value]) => value !== undefined),
    );
  return { inputs, save };
}
