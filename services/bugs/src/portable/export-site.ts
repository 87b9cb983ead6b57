import { type Caller, ops, refused, runtimeOperations, storingServices } from "@lacewing/contracts";
import type { Database, Download } from "@lacewing/service";
import { readContent } from "../attachments/contents.ts";
import { Bugs } from "../bugs/bug-model.ts";
import { loadHeld } from "../import/writing/destination.ts";
import type { Needs } from "../needs.ts";
import { asStored, FORMAT, type PortableRecord, toLine } from "./records.ts";

const byId = <Item extends { id: string }>(items: Item[]): Item[] => items.toSorted((a, b) => (a.id < b.id ? -1 : 1));

async function* bugRecords(db: Database): AsyncIterable<PortableRecord> {
  for await (const { _id } of Bugs(db).find({}, { _id: 1 }).sort({ _id: 1 }).lean().cursor({ batchSize: 200 })) {
    // One bug's parts are read at one moment, so that they agree.
    const held = await db.getClient().withSession({ snapshot: true }, (session) => loadHeld(db, _id, session));
    if (!held) continue;
    const files = held.attachments.sort((a, b) => a._id - b._id);
    for (const { _id: attachment, content } of files) {
      for await (const chunk of content ? readContent(db, content) : [])
        yield { type: "content", attachment, base64: chunk.toString("base64") };
    }
    const attachments = files.map((file) => ({ ...file, hasContent: file.content !== null }));
    yield { type: "bug", bug: held.bug, tally: held.tally, history: held.entries, attachments };
  }
  for (const collection of asStored) {
    for await (const data of db.collection(collection).find({}, { sort: { _id: 1 } }))
      yield { type: "record", service: "bugs", collection, data };
  }
}

/** It passes by every check of who may see what, so even an administrator may not. */
export async function exportSite(needs: Needs, caller: Caller): Promise<Download> {
  if (caller.id !== "operator") throw refused("administratorsOnly");
  const { db, bus } = needs;
  const [people, directory, { data }, rules, bugs] = await Promise.all([
    bus.client.call(ops.exportPeople, {}),
    needs.directory(),
    needs.catalog(),
    needs.rules(),
    Bugs(db).countDocuments(),
  ]);
  const line = (record: PortableRecord): string => toLine(record, directory);
  const others = await Promise.all(
    storingServices.map(async (service) => {
      const { items } = await bus.client.call(runtimeOperations(service).readPortable, {});
      return items.map((item) => line({ type: "record", service, ...item }));
    }),
  );
  async function* lines(): AsyncIterable<string> {
    yield line({ type: "lacewing", format: FORMAT, bugs });
    yield line({ type: "people", ...people });
    yield line({
      type: "catalog",
      products: byId(data.products),
      fields: byId(data.fields),
      options: byId(data.options),
      rules,
    });
    for await (const record of bugRecords(db)) yield line(record);
    yield* others.flat().sort();
    yield line({ type: "end" });
  }
  return { contentType: "application/jsonl", filename: "lacewing.jsonl", body: lines() };
}
