import { allOperations } from "@lacewing/contracts";
import { beforeAll, expect, test } from "vitest";
import { openForm, savable } from "./forms.ts";
import { failure, ok, startTracker } from "./tracker.ts";

const SPAM = "Cheap pills";
/** It knows nothing but comments and summaries, and tells what it was asked on a bug that says "frozen". */
const extension = `export default {
  validate({ bug, before, comment, formerText, attachment }) {
    if (before?.whiteboard === "frozen") return JSON.stringify({ comment, formerText, attachment });
    if (before?.whiteboard === "strict" && attachment?.filename.endsWith(".exe")) return "No programs";
    if (before?.whiteboard === "strict" && !/pills/.test(comment?.text)) return "Assign it first";
    if (/pills/.test(comment?.text + JSON.stringify(bug))) return "That looks like spam";
  },
};`;

let site, admin, customer, developer, manager, file;
beforeAll(async () => {
  ({ site, admin, customer, developer, manager, file } = await startTracker({
    files: { "extensions/no-spam/index.js": extension },
  }));
  await ok(admin.patch("/products/WEB", { voting: true }));
});

async function furnishedBug(author) {
  const bug = await file(author, { description: "As filed" });
  const comment = await ok(author.post(`/bugs/${bug.id}/comments`, { text: "Harmless" }));
  const attachment = await ok(author.post(`/bugs/${bug.id}/attachments?filename=a.txt&description=Log`, "text"));
  const { description } = await ok(author.get(`/bugs/${bug.id}/whole`));
  return { bug: bug.id, key: bug.key, comment: comment.id, attachment: attachment.id, description: description.id };
}

const rest = (person, method, path, body) =>
  fetch(`${site.url}/rest${path}`, {
    method,
    headers: { authorization: `Bearer ${person.token}` },
    body: JSON.stringify(body),
  });

test("spam gets in through no input of any operation on bugs and attachments", async () => {
  const ids = await furnishedBug(manager);
  const harmless = { product: "WEB", summary: "Fine", text: "Fine", filename: "b.txt", bugs: [ids.bug] };
  const writing = allOperations.filter(
    ({ http }) => http && http.method !== "GET" && /^\/(bugs|attachments)/.test(http.path),
  );
  const refusals = [];
  for (const { name, http, input, stream } of writing) {
    const path = http.path.replace(/\{(\w+)\}/g, (_, parameter) => ids[parameter]);
    const usual = Object.entries(harmless).filter(([property]) => input.shape[property]?.isOptional() === false);
    for (const property of Object.keys(input.shape).filter((each) => !http.path.includes(`{${each}}`))) {
      const given = { ...Object.fromEntries(usual), [property]: property === "edit" ? { comment: SPAM } : SPAM };
      const send = manager[http.method.toLowerCase()];
      const { body } = await (stream ? send(`${path}?${new URLSearchParams(given)}`, "text") : send(path, given));
      if (JSON.stringify(body).includes("extensionRefuses")) refusals.push(`${name} ${property}`);
    }
  }
  expect(refusals).toEqual(
    expect.arrayContaining([
      ...["createBug description", "updateBug comment", "updateBugs edit", "addComment text", "updateComment text"],
      ...["addAttachment filename", "addAttachment description", "updateAttachment description"],
    ]),
  );
  const { items } = await ok(manager.get("/bugs?q=&limit=1000"));
  expect(items.length).toBeGreaterThan(0);
  for (const { id } of items) expect(JSON.stringify(await ok(manager.get(`/bugs/${id}/whole`)))).not.toContain("pills");
});

test("nor through a description, Bugzilla's calls or a form, which comes back with what was typed", async () => {
  const { bug, key, comment, attachment, description } = await furnishedBug(customer);
  await failure(customer.patch(`/bugs/${bug}/comments/${description}`, { text: SPAM }), 400, "extensionRefuses");
  const upload = { file_name: "b.txt", content_type: "text/plain", data: "dGV4dA==", summary: SPAM };
  expect((await rest(customer, "POST", `/bug/${bug}/attachment`, upload)).status).toBe(400);
  expect((await rest(customer, "PUT", `/bug/attachment/${attachment}`, { summary: SPAM })).status).toBe(400);
  const commented = { summary: "Half of a refused call", comment: SPAM };
  expect((await rest(customer, "POST", `/bug/${bug}/attachment`, { ...upload, ...commented })).status).toBe(400);
  expect((await rest(customer, "PUT", `/bug/attachment/${attachment}`, commented)).status).toBe(400);

  const path = `/bugs/${key}/comments/${comment}`;
  const refusal = await (await openForm(customer, path)).save({ text: SPAM });
  expect(refusal.body).toContain("That looks like spam");
  expect(savable(customer, path, refusal.body).inputs.text).toBe(SPAM);
  const whole = await ok(manager.get(`/bugs/${bug}/whole`));
  expect(whole.attachments.map(({ description }) => description)).toEqual(["Log"]);
  expect(JSON.stringify(whole)).not.toContain("pills");
});

test("validate learns what a text replaces or belongs to, and is not asked about changes without text", async () => {
  const { bug, comment, attachment } = await furnishedBug(developer);
  const other = await file(developer);
  await ok(developer.patch(`/bugs/${bug}`, { whiteboard: "frozen" }));
  const asked = async (request) => JSON.parse((await failure(request, 400, "extensionRefuses")).parameters.reason);
  const [commentPath, attachmentPath] = [`/bugs/${bug}/comments/${comment}`, `/attachments/${attachment}`];

  expect(await asked(developer.patch(commentPath, { text: "New", private: true }))).toEqual({
    comment: { text: "New", private: true },
    formerText: "Harmless",
  });
  const png = { "content-type": "image/png" };
  expect(await asked(developer.post(`/bugs/${bug}/attachments?filename=b.png&description=Shot`, "png", png))).toEqual({
    comment: { text: "Shot\nb.png", private: false },
    attachment: { filename: "b.png", description: "Shot", contentType: "image/png", size: 3 },
  });
  expect(await asked(developer.patch(attachmentPath, { description: "New" }))).toMatchObject({
    comment: { text: "New" },
    formerText: "Log",
  });

  for (const mark of [true, false]) {
    await ok(developer.patch(commentPath, { text: "Harmless", private: mark }));
    await ok(developer.patch(attachmentPath, { description: "Log", private: mark, obsolete: mark }));
  }
  await ok(developer.patch(attachmentPath, { flags: ["review?"], description: "" }));
  await ok(developer.put(`/bugs/${bug}/vote`, {}));
  await ok(developer.patch(`/bugs/${other.id}`, { blocks: [bug] }));
});

test("a file without a description is refused only on account of the file", async () => {
  const { id } = await file(developer, { whiteboard: "strict" });
  const upload = (query) => developer.post(`/bugs/${id}/attachments?${query}`, "text");
  const reason = async (query) => (await failure(upload(query), 400, "extensionRefuses")).parameters.reason;
  await ok(upload("filename=a.txt"));
  expect(await reason("filename=pills.txt")).toBe("That looks like spam");
  expect(await reason("filename=a.exe")).toBe("No programs");
  expect(await reason("filename=a.txt&description=Log")).toBe("Assign it first");
});

test("a bug's custom fields stop short of what the database can hold, with the cause", async () => {
  const bug = await file(customer);
  const path = `/bugs/${bug.id}`;
  const names = Array.from({ length: 22 }, (_, index) => `notes_${index}`);
  for (const name of names) await ok(admin.post("/fields", { name, type: "longText" }));
  const filled = (some, text) => Object.fromEntries(some.map((name) => [name, text]));
  const text = "漢".repeat(199_000);
  await ok(customer.patch(path, filled(names.slice(0, 10), text)));
  await ok(customer.patch(path, filled(names.slice(10, 21), text)));

  expect((await failure(customer.patch(path, { notes_21: text }), 413, "fieldsTooLarge")).field).toBe("notes_21");
  await failure(customer.patch(path, filled(names.slice(0, 12), "字".repeat(199_000))), 413, "editTooLarge");
  const { fields } = await ok(customer.patch(path, { notes_21: "Short", comment: "Still open for comments" }));
  expect(Object.values(fields).filter((value) => value === text)).toHaveLength(21);
});
