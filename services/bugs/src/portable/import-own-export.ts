import { type CatalogData, ops } from "@lacewing/contracts";
import { type Attachment, Attachments } from "../attachments/attachment-model.ts";
import { storeContent } from "../attachments/contents.ts";
import { Bugs } from "../bugs/bug-model.ts";
import { insertBugs } from "../bugs/store-bug.ts";
import { editCatalog } from "../catalog/edit-catalog.ts";
import { reserveUpTo } from "../counters.ts";
import { type Reading, Unreadable } from "../import/foreign-bug.ts";
import { readRecords } from "../import/json/read-records.ts";
import { decodeStream } from "../import/reading/decode-stream.ts";
import type { ArchivedFile } from "../import/reading/read-archive.ts";
import { Spool } from "../import/reading/spool.ts";
import type { Run } from "../import/run-import.ts";
import { count, type Importing } from "../import/writing/write-batch.ts";
import { actorOf } from "../needs.ts";
import { loadRules, storeRules } from "../rules/rule-model.ts";
import { belongTogether, importRecords } from "./import-records.ts";
import { FORMAT, type PortableRecord, portableRecord, withIds } from "./records.ts";

type Of<Type extends PortableRecord["type"]> = Extract<PortableRecord, { type: Type }>;
type Settings = Omit<Run, "options"> & Pick<Reading, "folder" | "note">;

const PEOPLE_PER_CALL = 200;
const BATCH_BUGS = 50;
const BATCH_RECORDS = 200;

async function importPeople(
  { needs, counts }: Importing,
  { people, groups }: Of<"people">,
): Promise<Map<string, string>> {
  const ids = new Map<string, string>();
  for (let start = 0; start === 0 || start < people.length; start += PEOPLE_PER_CALL) {
    const some = people.slice(start, start + PEOPLE_PER_CALL);
    const { ids: found, ...created } = await needs.bus.client.call(ops.importPeople, {
      people: some,
      groups: start === 0 ? groups : [],
    });
    for (const [index, { login }] of some.entries()) ids.set(login, found[index] ?? login);
    count(counts, created);
  }
  return ids;
}

/** On a site that has the export's products already, what it has changed since stays as it is. */
function importCatalog(
  { needs, caller, counts }: Importing,
  { products, fields, options, rules }: Of<"catalog">,
): Promise<void> {
  return editCatalog(needs, caller, async (editor) => {
    const { catalog } = editor;
    const isFirst = catalog.products.length === 0;
    for (const each of products) if (!catalog.product(each.id)) await editor.putProduct(each);
    for (const each of fields) if (isFirst || !catalog.field(each.id)) await editor.putField(each);
    for (const each of options) if (isFirst || !catalog.option(each.id)) await editor.putOption(each);
    if (isFirst) await storeRules(needs.db, editor, caller, await loadRules(needs.db, editor.session), rules);
    return { before: catalog.data, after: editor.catalog.data };
  }).then(({ before, after }) => {
    const more = (kind: keyof CatalogData): number => after[kind].length - before[kind].length;
    count(counts, { products: more("products"), fields: more("fields"), values: more("options") });
  });
}

async function importBugs(
  { needs, caller, counts }: Importing,
  batch: Of<"bug">[],
  contents: Map<number, Spool>,
  { dryRun, note, folder }: Settings,
): Promise<void> {
  const { db } = needs;
  const found = await Bugs(db)
    .find({ _id: { $in: batch.map(({ bug }) => bug.id) } }, { revision: 1, createdAt: 1 })
    .lean();
  const fresh = batch.filter(({ bug }) => {
    const held = found.find(({ _id }) => _id === bug.id);
    if (held && held.createdAt !== bug.createdAt) note("failed", "numberTaken", { id: String(bug.id) });
    else if (held && held.revision < bug.revision) note("warning", "changedSince", { id: String(bug.id) });
    return !held;
  });
  const comments = fresh.flatMap(({ history }) => history).filter(({ comment }) => comment).length;
  const files = fresh.flatMap(({ attachments }) => attachments);
  const duplicates = fresh.filter(({ bug }) => bug.duplicateOf !== null).length;
  count(counts, {
    bugs: fresh.length,
    alreadyImported: found.length,
    comments,
    descriptions: fresh.length,
    attachments: files.length,
    duplicates,
  });
  if (dryRun || fresh.length === 0) return;

  const actor = await actorOf(needs, caller);
  const attachments: Attachment[] = [];
  for (const { hasContent, ...file } of files) {
    const stored = hasContent ? await storeContent(db, (contents.get(file._id) ?? new Spool(folder)).read()) : null;
    attachments.push({ ...file, content: stored?.content ?? null });
  }
  await reserveUpTo(db, "bugs", Math.max(...fresh.map(({ bug }) => bug.id)));
  await reserveUpTo(db, "attachments", Math.max(0, ...files.map(({ _id }) => _id)));
  const keys = fresh.flatMap(({ bug }) => [bug.key, ...bug.formerKeys]);
  for (const { id, key } of actor.catalog.products) {
    const numbers = keys.flatMap((each) => (each.startsWith(`${key}-`) ? Number(each.slice(key.length + 1)) : []));
    if (numbers.length > 0) await reserveUpTo(db, `keys ${id}`, Math.max(...numbers));
  }
  await needs.transact(async (transaction) => {
    await Attachments(db).insertMany(attachments, { session: transaction.session, lean: true });
    await insertBugs(
      db,
      transaction,
      actor,
      fresh.map(({ bug, tally, history }) => ({ bug, tally, entries: history })),
      { imported: true },
    );
  });
}

async function readAll(importing: Importing, file: ArchivedFile, settings: Settings): Promise<void> {
  const { needs } = importing;
  const { dryRun, note, folder } = settings;
  const [batch, contents]: [Of<"bug">[], Map<number, Spool>] = [[], new Map()];
  let [people, directory, line, done] = [new Map<string, string>(), await needs.directory(), 0, 0];
  const records: Of<"record">[] = [];
  let heldBack: Of<"people"> | undefined;

  const parse = (value: unknown): PortableRecord => {
    const parsed = portableRecord.safeParse(
      withIds(value, (kind, name) => (kind === "$person" ? people.get(name) : directory.findGroup(name)?.id) ?? name),
    );
    if (!parsed.success)
      throw new Unreadable("badRecord", { line, field: parsed.error.issues[0]?.path.join(".") ?? "" });
    return parsed.data;
  };
  async function flush(): Promise<void> {
    done += batch.length;
    await importBugs(importing, batch.splice(0), contents, settings);
    for (const spool of contents.values()) spool.discard();
    contents.clear();
    await settings.onProgress(done);
  }

  for await (const { value } of readRecords(decodeStream(file.bytes, undefined, note))) {
    line++;
    const record = parse(value);
    if (record.type === "lacewing" && record.format > FORMAT)
      throw new Unreadable("newerExport", { format: record.format });
    if (record.type === "people") heldBack = record;
    if (record.type === "catalog") {
      // Nothing is written before it is known that this site can take the export.
      const foreign = (await needs.catalog()).products.find(
        ({ id }) => !record.products.some((product) => product.id === id),
      );
      if (foreign) throw new Unreadable("siteNotEmpty", { name: foreign.name });
      if (dryRun || !heldBack) continue;
      people = await importPeople(importing, heldBack);
      directory = await needs.directory();
      await importCatalog(importing, parse(value) as Of<"catalog">);
    }
    if (record.type === "content") {
      contents.set(
        record.attachment,
        (contents.get(record.attachment) ?? new Spool(folder)).write(Buffer.from(record.base64, "base64")),
      );
    }
    if (record.type === "bug" && batch.push(record) === BATCH_BUGS) await flush();
    if (batch.length > 0 && (record.type === "record" || record.type === "end")) await flush();
    const [first] = records;
    if (first && (record.type !== "record" || !belongTogether(first, record) || records.length === BATCH_RECORDS))
      await importRecords(needs, records.splice(0));
    if (record.type === "record" && !dryRun) records.push(record);
    if (record.type === "end") return;
  }
  await flush();
  await importRecords(needs, records);
  throw new Unreadable("brokenJson", { line });
}

/** Reads what `lacewing export` wrote. Its ids are kept, so the site must have no products but the export's own. */
export async function importOwnExport(importing: Importing, file: ArchivedFile, settings: Settings): Promise<void> {
  await readAll(importing, file, settings).catch((error: unknown) => {
    if (!(error instanceof Unreadable)) throw error;
    settings.note("failed", error.code, error.parameters);
  });
}
