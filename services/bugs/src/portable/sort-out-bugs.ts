import { type Database, findInSlices } from "@lacewing/service";
import { Attachments } from "../attachments/attachment-model.ts";
import { Bugs, toDocument } from "../bugs/bug-model.ts";
import type { Note } from "../import/foreign-bug.ts";
import type { PortableRecord } from "./records.ts";

type BugLine = Extract<PortableRecord, { type: "bug" }>;

/** The bugs of an export that can be added, those that are here already, and those that collide with others here. */
export async function sortOutBugs(
  db: Database,
  batch: BugLine[],
  note: Note,
): Promise<Record<"fresh" | "known" | "refused", BugLine[]>> {
  const namesOf = (line: BugLine): (string | number)[] => [
    ...toDocument(line).references,
    ...line.attachments.map(({ _id }) => _id),
  ];
  const names = batch.flatMap(namesOf);
  const [found, references, attachments] = await Promise.all([
    Bugs(db)
      .find({ _id: { $in: batch.map(({ bug }) => bug.id) } }, { revision: 1, createdAt: 1 })
      .lean(),
    findInSlices(
      names.filter((name) => typeof name === "string"),
      (slice) => Bugs(db).distinct("references", { references: { $in: slice } }),
    ),
    findInSlices(
      names.filter((name) => typeof name === "number"),
      (slice) => Attachments(db).distinct("_id", { _id: { $in: slice } }),
    ),
  ]);
  const heldByNumber = new Map(found.map(({ _id, createdAt, revision }) => [_id, { createdAt, revision }]));
  const taken = new Set([...references, ...attachments]);

  const sorted = { fresh: [] as BugLine[], known: [] as BugLine[], refused: [] as BugLine[] };
  for (const line of batch) {
    const { bug } = line;
    const id = String(bug.id);
    const held = heldByNumber.get(bug.id);
    if (held?.createdAt === bug.createdAt) {
      if (held.revision < bug.revision) note("warning", "changedSince", { id });
      sorted.known.push(line);
    } else if (held || namesOf(line).some((name) => taken.has(name))) {
      note("failed", held ? "numberTaken" : "nameTaken", { id });
      sorted.refused.push(line);
    } else {
      heldByNumber.set(bug.id, bug);
      for (const name of namesOf(line)) taken.add(name);
      sorted.fresh.push(line);
    }
  }
  return sorted;
}
