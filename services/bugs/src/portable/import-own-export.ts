import type { Catalog, CatalogData } from "@lacewing/contracts";
import { type Attachment, Attachments } from "../attachments/attachment-model.ts";
import { storeContent } from "../attachments/contents.ts";
import { insertBugs } from "../bugs/store-bug.ts";
import { editCatalog, type OptionEditor } from "../catalog/edit-catalog.ts";
import { reserveUpTo } from "../counters.ts";
import { highestOf, type Reading, Unreadable } from "../import/foreign-bug.ts";
import { readRecords } from "../import/json/read-records.ts";
import { decodeStream } from "../import/reading/decode-stream.ts";
import type { ArchivedFile } from "../import/reading/read-archive.ts";
import { Spool } from "../import/reading/spool.ts";
import type { Run } from "../import/run-import.ts";
import { count, type Importing } from "../import/writing/write-batch.ts";
import { actorOf } from "../needs.ts";
import { loadRules, storeRules } from "../rules/rule-model.ts";
import { importPeople } from "./import-people.ts";
import { belongTogether, bugOf, importRecords } from "./import-records.ts";
import { FORMAT, type PortableRecord, portableRecord, withIds } from "./records.ts";
import { sortOutBugs } from "./sort-out-bugs.ts";

type Of<Type extends PortableRecord["type"]> = Extract<PortableRecord, { type: Type }>;
type Settings = Omit<Run, "options"> & Pick<Reading, "folder" | "note">;

const BATCH_BUGS = 50;
const BATCH_RECORDS = 200;

/** On a site that has the export's products already, what it has changed since stays as it is. */
async function putCatalog(editor: OptionEditor, { products, fields, options }: Of<"catalog">): Promise<Catalog> {
  const { catalog } = editor;
  const isFirst = catalog.products.length === 0;
  for (const each of products) if (!catalog.product(each.id)) await editor.putProduct(each);
  for (const each of fields) if (isFirst || !catalog.field(each.id)) await editor.putField(each);
  for (const each of options) if (isFirst || !catalog.option(each.id)) await editor.putOption(each);
  return editor.catalog;
}

async function importCatalog({ needs, caller, counts, destination }: Importing, record: Of<"catalog">): Promise<void> {
  const before = await destination.catalog();
  const after = destination.isDryRun
    ? await destination.editCatalog((editor) => putCatalog(editor, record))
    : await editCatalog(needs, caller, async (editor) => {
        if (editor.catalog.products.length > 0) return putCatalog(editor, record);
        await putCatalog(editor, record);
        await storeRules(needs.db, editor, caller, await loadRules(needs.db, editor.session), record.rules);
        return editor.catalog;
      });
  const more = (kind: keyof CatalogData): number => after.data[kind].length - before.data[kind].length;
  count(counts, { products: more("products"), fields: more("fields"), values: more("options") });
}

async function importBugs(
  { needs, caller, counts }: Importing,
  batch: Of<"bug">[],
  contents: Map<number, Spool>,
  notImported: Set<number>,
  { dryRun, note, folder }: Settings,
): Promise<void> {
  const { db } = needs;
  const { fresh, known, refused } = await sortOutBugs(db, batch, note);
  for (const { bug } of refused) notImported.add(bug.id);
  const comments = fresh.flatMap(({ history }) => history).filter(({ comment }) => comment).length;
  const files = fresh.flatMap(({ attachments }) => attachments);
  const duplicates = fresh.filter(({ bug }) => bug.duplicateOf !== null).length;
  count(counts, {
    bugs: fresh.length,
    alreadyImported: known.length,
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
  await reserveUpTo(db, "attachments", highestOf(files.map(({ _id }) => _id)));
  const keys = fresh.flatMap(({ bug }) => [bug.key, ...bug.formerKeys]);
  for (const { id, key } of actor.catalog.products) {
    const numbers = keys.flatMap((each) => (each.startsWith(`${key}-`) ? Number(each.slice(key.length + 1)) : []));
    if (numbers.length > 0) await reserveUpTo(db, `keys ${id}`, highestOf(numbers));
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
  /** What else the export has of these must not end up on the bugs that have their numbers here. */
  const notImported = new Set<number>();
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
    await importBugs(importing, batch.splice(0), contents, notImported, settings);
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
      const catalog = await importing.destination.catalog();
      const foreign = catalog.products.find(({ id }) => !record.products.some((product) => product.id === id));
      if (foreign) throw new Unreadable("siteNotEmpty", { name: foreign.name });
      if (!heldBack) continue;
      const isFirst = catalog.products.length === 0;
      people = await importPeople(importing, directory, heldBack, { isFirst, note });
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
    if (record.type === "record" && !dryRun && !notImported.has(bugOf(record))) records.push(record);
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
