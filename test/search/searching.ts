/** The body of an answer that must be a success. */
export async function must(answer) {
  const { status, body } = await answer;
  if (status >= 300) throw new Error(`${status} ${JSON.stringify(body)}`);
  return body;
}

export const search = (person, q, more = {}) => person.get(`/bugs?${new URLSearchParams({ q, ...more })}`);

export const keysOf = async (person, q, more) => (await must(search(person, q, more))).items.map(({ key }) => key);

/** The keys on all pages. */
export async function pagedKeys(person, q, limit) {
  const keys = [];
  for (let page = { next: "" }; page.next !== null; ) {
    page = await must(search(person, q, { limit, ...(page.next && { cursor: page.next }) }));
    keys.push(...page.items.map(({ key }) => key));
  }
  return keys;
}

/** Gives a function that files a bug in a new product, and answers its key. */
export async function newProduct(site, key, more = {}) {
  await must(site.admin.post("/products", { key, name: key, ...more }));
  return async (summary, values = {}, person = site.admin) =>
    (await must(person.post("/bugs", { product: key, summary, ...values }))).key;
}

export async function newGroup(site, name, members) {
  await must(site.admin.post("/groups", { name }));
  for (const { login } of members) await must(site.admin.put(`/groups/${name}/members/${login}`));
}

export const services = ["auth", "bugs", "gateway"];
