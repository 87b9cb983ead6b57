import { beforeAll, expect, test } from "vitest";
import { costlyRequests } from "../bench/costly-requests.ts";
import { pagedKeys, search } from "../search/searching.ts";
import { failure, ok, startTracker } from "../tracker/tracker.ts";

let site, customer, file;

beforeAll(async () => {
  ({ site, customer, file } = await startTracker({ services: ["auth", "bugs", "reports", "gateway"], smtp: false }));
  await file(customer);
});

test.each(Object.entries(costlyRequests))("%s gets its answer", { timeout: 180_000 }, async (_name, request) => {
  await request.prepare?.(customer);
  const { status, body } = await request.send(customer, site);
  expect(status, JSON.stringify(body).slice(0, 300)).toBe(request.status);
});

test("a value that is too long is refused as such, with its field and the limit", async () => {
  for (const field of ["summary", "estimatedHours", "priority", "flags", "assignee", "dependsOn"]) {
    const given = { product: "WEB", summary: "Long", [field]: `${"1".repeat(40_000)}x` };
    const { parameters } = await failure(customer.post("/bugs", given), 400, "tooLong");
    expect(parameters).toEqual({ field, limit: 1_000 });
  }
});

test("a comment past the budget is on its page whole, and the one after it is rendered", async () => {
  const { key } = await file(customer);
  const text = `${`${"|a".repeat(250)}|\n${"|-".repeat(250)}|\n${"a\n".repeat(260)}\n`.repeat(20)}The <end>`;
  for (const each of [text, "**Next**"]) await ok(customer.post(`/bugs/${key}/comments`, { text: each }));
  const { body } = await customer.page(`/bugs/${key}`);
  expect(body.includes(`<div class="plain">${text.replace("<end>", "&lt;end&gt;")}</div>`)).toBe(true);
  expect(body).toContain("<strong>Next</strong>");
  expect(body.length).toBeLessThan(100_000);
});

test("a long comment is rendered whole, on its page and as a preview", async () => {
  const text = "- **Step**, as in WEB-1\n".repeat(3_000);
  const { key } = await file(customer, { description: text });
  for (const { body } of [await customer.page(`/bugs/${key}`), await customer.submit("/preview", { text })]) {
    expect(body.match(/<li><strong>Step<\/strong>, as in <a href="\/bugs\/WEB-1">/g)).toHaveLength(3_000);
  }
});

test("punctuation within a JSON string is not counted as values", async () => {
  const description = '[{\\",'.repeat(39_000);
  const { key } = await file(customer, { description });
  expect((await ok(customer.get(`/bugs/${key}`))).description === description).toBe(true);
});

test.each([
  ["in one line", "$&", {}],
  ["in many lines", "$&\r\n", {}],
  ["after another property of its name", "$&", { other: { data: "AAAA" } }],
])("a long attachment in Base64 %s is stored and given back as it was", async (_name, line, before) => {
  const bytes = Buffer.from(Array.from({ length: 700_001 }, (_, index) => index % 251));
  const data = bytes.toString("base64").replace(/.{75}/g, line);
  const answer = await fetch(`${site.url}/rest/bug/1/attachment?Bugzilla_token=${customer.token}`, {
    method: "POST",
    body: JSON.stringify({ ...before, file_name: "a.bin", content_type: "application/octet-stream", data }),
  });
  const [id] = (await answer.json()).ids;
  expect((await customer.page(`/attachments/${id}/content`)).bytes.equals(bytes)).toBe(true);
  const { attachments } = (await customer.page(`/rest/bug/attachment/${id}`)).body;
  expect(attachments[id].data === bytes.toString("base64")).toBe(true);
});

test.each(["sort:id", "sort:priority,id"])(
  "a list by %s ends its page early when bugs hold much text, and loses none",
  async (order) => {
    const seeAlso = Array.from({ length: 400 }, (_, index) => `https://example.test/${index}/${"x".repeat(3_900)}`);
    const keys = [];
    for (let count = 0; count < 5; count++)
      keys.push((await file(customer, { seeAlso: count === 1 ? [] : seeAlso })).key);
    const q = `id:${keys.join()} ${order}`;
    const first = await ok(search(customer, q));
    expect(first.items.length).toBeLessThan(4);
    expect(first.total).toBe(5);
    expect(await pagedKeys(customer, q, 50)).toEqual(keys);
  },
);
