import { randomBytes } from "node:crypto";
import { beforeAll, expect, test } from "vitest";
import { failure, ok, startTracker } from "./tracker.ts";

let guest, customer, other, developer, file;
beforeAll(async () => {
  ({ guest, customer, other, developer, file } = await startTracker({ env: { LACEWING_ATTACHMENT_LIMIT_MB: "3" } }));
});

const attach = (person, bug, query, content, type = "application/octet-stream") =>
  person.post(`/bugs/${bug.id}/attachments?${new URLSearchParams(query)}`, content, { "content-type": type });

test("a file larger than a bus message comes back byte for byte, under its name, and is in the history", async () => {
  const [bug, bytes] = [await file(customer), randomBytes(2_500_000)];
  const attachment = await ok(attach(customer, bug, { filename: "C:\\logs\\données.bin", description: "Dump" }, bytes));
  expect(attachment).toMatchObject({ filename: "données.bin", description: "Dump", size: bytes.length, author: "pat" });
  const download = await guest.get(`/attachments/${attachment.id}/content`);
  expect(download.bytes.equals(bytes)).toBe(true);
  expect(download.headers.get("content-disposition")).toMatch(/^attachment;.*donn%C3%A9es\.bin/);
  expect((await ok(guest.get(`/bugs/${bug.id}/history`))).items[1].attachment.id).toBe(attachment.id);
});

test("a file over the limit is refused with the limit named, and nothing of it stays", async () => {
  const bug = await file(customer);
  const problem = await failure(
    attach(customer, bug, { filename: "big" }, randomBytes(9_000_000)),
    413,
    "attachmentTooLarge",
  );
  expect(problem.detail).toContain("3 MB");
  expect((await ok(customer.get(`/bugs/${bug.id}/attachments`))).items).toEqual([]);
});

test("a guest's upload is refused before it is read", async () => {
  await failure(attach(guest, await file(customer), { filename: "a" }, randomBytes(2_000_000)), 403, "guestsOnlyRead");
});

test.each([
  ["text/html", "attachment", "text/html"],
  ["image/svg+xml", "attachment", "image/svg+xml"],
  ["text/javascript", "inline", "text/plain; charset=utf-8"],
  ["text/css", "inline", "text/plain; charset=utf-8"],
  ["image/png", "inline", "image/png"],
])("%s is served so that nothing in it can run", async (type, disposition, served) => {
  const { id } = await ok(attach(customer, await file(customer), { filename: "x" }, "<script>1</script>", type));
  for (const { headers } of [
    await guest.page(`/attachments/${id}/content`),
    await guest.get(`/attachments/${id}/content`),
  ]) {
    expect(headers.get("content-disposition")).toMatch(new RegExp(`^${disposition}`));
    expect(headers.get("content-type")).toBe(served);
    expect(headers.get("content-security-policy")).toMatch(/^sandbox; default-src 'none'/);
    expect(headers.get("x-content-type-options")).toBe("nosniff");
  }
});

test("a patch is previewed line by line, as text", async () => {
  const patch = "--- a\n+++ b\n@@ -1 +1 @@\n-<b>old</b>\n+new\n";
  const { id } = await ok(attach(developer, await file(customer), { filename: "fix.patch" }, patch));
  const { body } = await guest.page(`/attachments/${id}`);
  expect(body).toContain('<span class="removed">-&lt;b&gt;old&lt;/b&gt;</span><span class="added">+new</span>');
});

test("marking one obsolete or private shows in the history of those who still see it", async () => {
  const bug = await file(customer);
  const { id } = await ok(attach(customer, bug, { filename: "log.txt" }, "text"));
  await failure(other.patch(`/attachments/${id}`, { obsolete: true }), 403, "notYourAttachment");
  await ok(customer.patch(`/attachments/${id}`, { obsolete: true }));
  expect((await ok(other.get(`/bugs/${bug.id}/history`))).items[2].changes).toEqual([
    { field: "attachment.obsolete", from: false, to: true },
  ]);
  await ok(developer.patch(`/attachments/${id}`, { private: true }));
  await failure(other.get(`/attachments/${id}/content`), 404, "noSuchAttachment");
  expect((await ok(other.get(`/bugs/${bug.id}/history`))).items).toHaveLength(1);
  expect((await ok(other.get(`/bugs/${bug.id}`))).attachmentCount).toBe(0);
  expect(await ok(customer.get(`/attachments/${id}`))).toMatchObject({ private: true, obsolete: true });
  await failure(customer.patch(`/attachments/${id}`, { private: false }), 403, "cannotPublish");
});
