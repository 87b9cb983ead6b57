import { expect, test } from "vitest";
import { failure, ok, startTracker } from "./tracker.ts";

test("an attachment's flag cannot ask someone who does not see its bug", async () => {
  const { developer, file } = await startTracker();
  const bug = await file(developer, { private: true });
  const { id } = await ok(developer.post(`/bugs/${bug.id}/attachments?filename=a.txt`, "a"));
  const ask = (login) => developer.patch(`/attachments/${id}`, { flags: [`needinfo?(${login})`] });
  await failure(ask("pat"), 400, "requesteeCannotSee");
  expect((await ok(ask("mia"))).flags).toEqual(["needinfo?(mia)"]);
});
