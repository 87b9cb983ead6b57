import { serviceNames } from "@lacewing/contracts";
import { beforeAll, expect, test } from "vitest";
import { formIn } from "../tracker/forms.ts";
import { failure, ok, startTracker } from "../tracker/tracker.ts";
import { ask, plainText, sendDrawn } from "./asking.ts";

const NEW = "/admin/templates/notifications";
const API = "/templates/notifications";

let site, admin, customer, developer, file;
beforeAll(async () => {
  const files = { "templates/en/custom/notifications/blank.txt": " \n" };
  ({ site, admin, customer, developer, file } = await startTracker({ services: serviceNames, files }));
});

const store = (name, text) => ok(admin.put(`${API}/${name}`, { text }));
const textOf = async (name) => (await ok(admin.get(`${API}/${name}`))).text;
const pick = (picked) => ok(admin.patch("/products/WEB/mail-templates", picked));

async function open(name) {
  const path = `${NEW}?name=${name}`;
  return { path, inputs: formIn((await admin.page(path)).body, `\\?name=${name}`) };
}

test.each(["taken.txt", "default_body.txt"])(
  "a new template called %s is refused, and keeps what was typed",
  async (name) => {
    await store("taken.txt", "First");
    const before = await textOf(name);
    const { status, body } = await sendDrawn(admin, NEW, { name, text: "Typed with care" });
    expect([status, await textOf(name)]).toEqual([409, before]);
    expect(body).toContain("Typed with care</textarea>");
  },
);

test("renaming renames, and the products that had picked it follow", async () => {
  await store("short.txt", "Short");
  await store("other.txt", "Other");
  await pick({ body: "short.txt" });
  const { path, inputs } = await open("short.txt");
  expect((await sendDrawn(admin, path, { ...inputs, name: "other.txt" })).status).toBe(409);
  const question = await ask(admin, path, { ...inputs, name: "brief.txt", text: "Brief" });
  expect(question.text).toContain("The mail of Web shop uses it");
  await question.yes();
  await failure(admin.get(`${API}/short.txt`), 404, "noSuchTemplate");
  expect([await textOf("brief.txt"), await textOf("other.txt")]).toEqual(["Brief", "Other"]);
  expect((await ok(admin.get("/mail-templates"))).items[0].body).toEqual({ file: "brief.txt", fallbacks: [] });
  expect((await ask(admin, `${NEW}?name=brief.txt`, { action: "delete" })).text).toContain("goes back to the default");
});

test("a file under another name is said to stay", async () => {
  const { path, inputs } = await open("default_subject.txt");
  const question = await ask(admin, path, { ...inputs, name: "copy.txt" });
  expect(question.text).toContain("default_subject.txt is a file");
  await question.yes();
  expect(await textOf("copy.txt")).toBe(await textOf("default_subject.txt"));
});

test("someone else's text is replaced only after it was shown, and stays if the sender typed nothing", async () => {
  await store("shared.txt", "One\nTwo");
  const { path, inputs } = await open("shared.txt");
  await store("shared.txt", "Theirs");
  expect((await sendDrawn(admin, path, inputs)).status).toBe(303);
  const question = await ask(admin, path, { ...inputs, text: "Mine" });
  expect(question.text).toContain("their text, which is: Theirs");
  expect(await textOf("shared.txt")).toBe("Theirs");
  await question.yes();
  expect(await textOf("shared.txt")).toBe("Mine");
});

test("the API replaces as it did, and refuses when given a version that is out of date", async () => {
  await store("api.txt", "One");
  const { version } = await ok(admin.get(`${API}/api.txt`));
  await store("api.txt", "Two");
  await failure(admin.put(`${API}/api.txt`, { text: "Three", version }), 409, "templateChanged");
  await failure(admin.put(`${API}/api.txt`, { text: "Three", version: null }), 409, "templateExists");
  expect(await textOf("api.txt")).toBe("Two");
});

test.each(["", " \n\t", "\u200b", "<repeat>\n\n</repeat>"])("the blank text %j is refused", async (text) => {
  await failure(admin.put(`${API}/default_body.txt`, { text }), 400, "templateBlank");
  expect(plainText((await sendDrawn(admin, NEW, { name: "none.txt", text })).body)).toContain("none.txt is empty");
});

test.each([
  ["is blank in the site's folder", "blank.txt"],
  ["comes out blank", "hollow.txt"],
])("a template that %s sends no blank mail", async (_how, name) => {
  await store("hollow.txt", '<tag name="whiteboard"/>');
  await pick({ subject: name, body: name });
  const { key } = await file(customer);
  await ok(developer.post(`/bugs/${key}/comments`, { text: "Hello" }));
  const mail = await site.mail.waitFor(({ subject = "" }) => subject.includes(key));
  expect(mail.text).toContain(key);
});
