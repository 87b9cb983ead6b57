import { beforeAll, describe, expect, test } from "vitest";
import { openForm, savable } from "./forms.ts";
import { failure, ok, startTracker } from "./tracker.ts";

let admin, customer, developer, manager, file;
beforeAll(async () => {
  ({ admin, customer, developer, manager, file } = await startTracker());
});

const revisionOf = async (person, bug) => (await ok(person.get(`/bugs/${bug.id}`))).revision;

async function commented(author, given = {}) {
  const bug = await file(author);
  const { id } = await ok(author.post(`/bugs/${bug.id}/comments`, { text: "First words", ...given }));
  const read = async () => (await ok(manager.get(`/bugs/${bug.id}/history/${id}`))).comment;
  return { bug, path: `/bugs/${bug.key}/comments/${id}`, read };
}

async function attached(author, query = "") {
  const bug = await file(author);
  const { id } = await ok(author.post(`/bugs/${bug.id}/attachments?filename=a.txt&description=Log${query}`, "text"));
  return { bug, path: `/attachments/${id}`, read: () => ok(manager.get(`/attachments/${id}`)) };
}

describe("a form changes only what its sender changed", () => {
  test.each(["customer", "developer"])("a comment made private meanwhile stays so when a %s saves", async (role) => {
    const author = { customer, developer }[role];
    const { path, read } = await commented(author);
    const form = await openForm(author, path);
    await ok(manager.patch(path, { private: true }));
    expect((await form.save({ text: "Better words" })).status).toBe(303);
    expect(await read()).toMatchObject({ text: "Better words", private: true });
  });

  test("ticking the box leaves a text that was corrected meanwhile, whatever its line ends", async () => {
    const { path, read } = await commented(developer, { text: "\n  One & <two>\nthree\n" });
    const form = await openForm(developer, path);
    await ok(manager.patch(path, { text: "Corrected" }));
    expect((await form.save({ private: "true" })).status).toBe(303);
    expect(await read()).toMatchObject({ text: "Corrected", private: true });
  });

  test("unticking the box makes a comment public", async () => {
    const { path, read } = await commented(developer, { private: true });
    await (await openForm(developer, path)).save({ private: undefined });
    expect(await read()).toMatchObject({ private: false, editedAt: null });
  });

  test("an attachment keeps the marks and the description that it got meanwhile", async () => {
    const { path, read } = await attached(developer);
    const [first, second] = [await openForm(developer, path), await openForm(developer, path)];
    await ok(manager.patch(path, { private: true }));
    expect((await first.save({ description: "Server log" })).status).toBe(303);
    expect((await second.save({ obsolete: "true" })).status).toBe(303);
    expect(await read()).toMatchObject({ description: "Server log", obsolete: true, private: true });
    await (await openForm(developer, path)).save({ obsolete: undefined, private: undefined });
    expect(await read()).toMatchObject({ description: "Server log", obsolete: false, private: false });
  });

  test("a form that does not say what its box held makes nothing public", async () => {
    const { path, read } = await commented(developer, { private: true });
    await developer.submit(path, { text: "Other words" });
    expect(await read()).toMatchObject({ text: "Other words", private: true });
  });

  test("a site's own template for the form is as safe, without knowing of it", async () => {
    const template = `<form method="post" action="<%= comment.href %>"><%- include("form/csrf") %>
      <textarea name="text"><%= comment.text %></textarea>
      <input type="checkbox" name="private" value="true"<%= comment.private ? " checked" : "" %>></form>Our own form`;
    const own = await startTracker({ files: { "templates/en/custom/bug/edit-comment.html.ejs": template } });
    const bug = await own.file(own.developer);
    const { id } = await ok(own.developer.post(`/bugs/${bug.id}/comments`, { text: "First words" }));
    const path = `/bugs/${bug.key}/comments/${id}`;
    expect((await own.developer.page(path)).body).toContain("Our own form");

    const stale = await openForm(own.developer, path);
    await ok(own.manager.patch(path, { private: true }));
    await stale.save({ text: "Better words" });
    expect((await own.customer.page(path)).status).toBe(404);
    await (await openForm(own.developer, path)).save({ private: undefined });
    expect((await own.customer.page(path)).body).toContain("Better words");
  });
});

describe("texts collide as fields do", () => {
  test.each([false, true])(
    "the second writer of a comment (private: %s) keeps theirs, and sees the first's",
    async (mark) => {
      const { path, read } = await commented(developer, { private: mark });
      const form = await openForm(developer, path);
      await ok(manager.patch(path, { text: "What Mia wrote" }));
      const refusal = await form.save({ text: "What Sam wrote" });
      expect(refusal.status).toBe(409);
      expect(refusal.body).toContain("What Mia wrote");
      expect((await read()).text).toBe("What Mia wrote");

      const again = savable(developer, path, refusal.body);
      expect(again.inputs.text).toBe("What Sam wrote");
      await ok(manager.patch(path, { text: "What Mia wrote next" }));
      const second = await again.save();
      expect(second.status).toBe(409);
      expect((await savable(developer, path, second.body).save()).status).toBe(303);
      expect(await read()).toMatchObject({ text: "What Sam wrote", private: mark });
    },
  );

  test("a form that comes back shows the mark that the comment has now", async () => {
    const { path, read } = await commented(developer);
    const form = await openForm(developer, path);
    await ok(manager.patch(path, { text: "Holds a secret", private: true }));
    const again = savable(developer, path, (await form.save({ text: "Mine" })).body);
    expect(again.inputs.private).toBe("true");
    await again.save();
    expect(await read()).toMatchObject({ text: "Mine", private: true });
  });

  test("a description collides in the API with a revision, and without one the last edit wins", async () => {
    const bug = await file(developer, { description: "As filed" });
    const path = `/bugs/${bug.id}/comments/${(await ok(developer.get(`/bugs/${bug.id}/whole`))).description.id}`;
    const { revision } = bug;
    await ok(developer.patch(`/bugs/${bug.id}`, { priority: "P1", comment: "Something else" }));
    await ok(manager.patch(path, { revision, text: "Mia's" }));
    await ok(developer.patch(path, { revision, text: "Mia's" }));
    const problem = await failure(developer.patch(path, { revision, text: "Sam's" }), 409, "midAirCollision");
    expect(problem).toMatchObject({ fields: ["text"], revision: 3, current: { text: "Mia's" } });
    await ok(developer.patch(path, { revision: 3, text: "Sam's" }));
    expect((await ok(manager.patch(path, { text: "Last" }))).text).toBe("Last");
  });

  test("nobody publishes a text that they have not read, or one that they wrote in private", async () => {
    const unread = await commented(developer, { private: true });
    const publishing = await openForm(developer, unread.path);
    await ok(manager.patch(unread.path, { text: "The password is…" }));
    expect((await publishing.save({ private: undefined })).status).toBe(409);
    expect((await unread.read()).private).toBe(true);

    const published = await attached(developer, "&private=true");
    const writing = await openForm(developer, published.path);
    await ok(manager.patch(published.path, { private: false }));
    expect((await writing.save({ description: "The password is…" })).status).toBe(409);
    expect((await published.read()).description).toBe("Log");
  });

  test.each(["", "&private=true"])("an attachment's description collides too (%s)", async (query) => {
    const { path, read } = await attached(developer, query);
    const form = await openForm(developer, path);
    await ok(manager.patch(path, { description: "What Mia wrote" }));
    const refusal = await form.save({ description: "What Sam wrote" });
    expect([refusal.status, (await read()).description]).toEqual([409, "What Mia wrote"]);
    expect(refusal.body).toContain("What Mia wrote");
    await savable(developer, path, refusal.body).save();
    expect((await read()).description).toBe("What Sam wrote");
  });

  test("correcting a private comment or attachment leaves the revision of those who do not see it", async () => {
    const comment = await commented(developer, { private: true });
    const attachment = await attached(developer, "&private=true");
    await ok(developer.patch(comment.path, { text: "Other words" }));
    await ok(developer.patch(attachment.path, { description: "Other words" }));
    for (const { bug } of [comment, attachment]) {
      expect([await revisionOf(customer, bug), await revisionOf(manager, bug)]).toEqual([1, 2]);
    }
  });
});

describe("links to private bugs", () => {
  async function threeBugs(first) {
    const hidden = { private: true };
    return [await file(customer, first), await file(developer, hidden), await file(developer, hidden)];
  }

  test.each([{ private: true }, {}])("collide for those who see them, on a bug with %o", async (first) => {
    const [bug, one, two] = await threeBugs(first);
    const path = `/bugs/${bug.id}`;
    const { revision } = await ok(developer.patch(path, { revision: 1, dependsOn: [one.id] }));
    const problem = await failure(manager.patch(path, { revision: 1, dependsOn: [two.id] }), 409, "midAirCollision");
    expect(problem).toMatchObject({ revision, fields: ["dependsOn"], meanwhile: [{ author: "sam" }] });
    await ok(manager.patch(path, { revision: 1, priority: "P1" }));
    expect((await ok(manager.patch(path, { revision, dependsOn: [two.id] }))).dependsOn).toEqual([two.id]);
  });

  test("collide as a duplicate's original, and at their far end", async () => {
    const [bug, one, two] = await threeBugs({ private: true });
    const three = await file(developer, { private: true });
    const { revision } = await ok(developer.patch(`/bugs/${bug.id}`, { duplicateOf: one.id }));
    await ok(developer.patch(`/bugs/${bug.id}`, { revision, duplicateOf: two.id }));
    await failure(manager.patch(`/bugs/${bug.id}`, { revision, duplicateOf: three.id }), 409, "midAirCollision");

    await ok(developer.patch(`/bugs/${one.id}`, { blocks: [three.id] }));
    await failure(manager.patch(`/bugs/${three.id}`, { revision: 1, dependsOn: [two.id] }), 409, "midAirCollision");
  });

  test("are counted alike wherever a reader gets a revision, and not at all for one who does not see them", async () => {
    const [bug, one] = await threeBugs({});
    await ok(developer.patch(`/bugs/${bug.id}`, { dependsOn: [one.id] }));
    await ok(developer.patch(`/bugs/${bug.id}`, { dependsOn: [] }));
    await ok(developer.patch(`/bugs/${bug.id}`, { priority: "P1" }));
    async function revisions(person) {
      const events = (await ok(person.get("/events?limit=1000"))).items.filter(
        ({ subject }) => subject === `${bug.id}`,
      );
      return [
        await revisionOf(person, bug),
        (await ok(person.get(`/bugs/${bug.id}/whole`))).bug.revision,
        (await ok(person.get(`/bugs/${bug.id}/stamp`))).revision,
        (await ok(person.get(`/bugs?q=id:${bug.id}`))).items[0].revision,
        (await ok(person.get(`/bugs?q=id:${bug.id}&only=summary`))).items[0].revision,
        events.at(-1).data.bug.revision,
      ];
    }
    await expect.poll(() => revisions(developer)).toEqual(Array(6).fill(4));
    expect(await revisions(customer)).toEqual(Array(6).fill(2));
  });

  test("never collide with an edit by someone who does not see them, whose own edits still collide", async () => {
    const [bug, hidden] = await threeBugs({});
    const open = await file(developer);
    const path = `/bugs/${bug.id}`;
    await ok(developer.patch(path, { related: [hidden.id] }));
    await ok(developer.patch(path, { dependsOn: [hidden.id], whiteboard: "Seen by all" }));
    await ok(customer.patch(path, { revision: 1, dependsOn: [open.id] }));
    await failure(customer.patch(path, { revision: 1, whiteboard: "Mine" }), 409, "midAirCollision");
    await ok(customer.patch(path, { revision: 2, whiteboard: "Mine" }));
    expect(
      (await failure(customer.patch(path, { revision: 5, summary: "Probe" }), 400, "tooHigh")).parameters.limit,
    ).toBe(4);
    expect((await ok(admin.get(path))).dependsOn).toEqual([hidden.id, open.id]);
  });
});
