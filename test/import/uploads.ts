import { buffer } from "node:stream/consumers";
import { pack } from "tar-stream";
import { expect } from "vitest";
import { ok } from "../tracker/tracker.ts";

export function archiveOf(files) {
  const archive = pack();
  for (const [name, content] of Object.entries(files)) archive.entry({ name }, Buffer.from(content));
  archive.finalize();
  return buffer(archive);
}

/** Previews the files and imports them. Every import of a test thus also checks that its preview was right. */
export async function previewAndImport(person, files, options = {}) {
  const archive = await archiveOf(files);
  const send = (dryRun) => ok(person.post(`/imports?${new URLSearchParams({ ...options, dryRun })}`, archive));
  const preview = await send(true);
  const result = await send(false);
  const gist = ({ counts, unclear, notes }) => ({
    counts,
    unclear: unclear.map(({ row, same }) => ({ row, same })),
    // A preview cannot know which number a bug will get.
    notes: new Set(notes.map(({ file, code }) => `${file} ${code.replace(/^(rekeyed|renumbered)$/, "willRenumber")}`)),
  });
  expect(gist(preview)).toEqual(gist(result));
  return { ...result, codes: result.notes.map(({ code }) => code) };
}
