import { createHash } from "node:crypto";
import { basename } from "node:path";
import type { Caller, TemplateKind } from "@lacewing/contracts";
import { events } from "@lacewing/contracts";
import type { Runtime, Transaction } from "@lacewing/service";
import { cached, defineModel, newId } from "@lacewing/service";
import type { Finder, TemplateFile } from "../lookup-path.ts";

interface Stored {
  /** Its file name. */
  _id: string;
  text: string;
  stamp: string;
}

const Texts = defineModel<Stored>("templates", { _id: String, text: String, stamp: String });
const eventsByKind = { notifications: events.mailTemplateStored, relnotes: events.releaseNoteTemplateStored };

export interface TemplateEditor extends Transaction {
  read(name: string): Promise<string | undefined>;
  write(name: string, text: string): Promise<unknown>;
  rename(from: string, to: string): Promise<void>;
}

/** Tells two texts of a template apart, whatever their line ends. */
export function versionOfTemplate(text: string): string {
  return createHash("sha256").update(text.replace(/\r\n?/g, "\n")).digest("base64url");
}

/** The tag templates that administrators wrote in the browser. They serve every language. */
export interface StoredTemplates {
  /** A lookup path with these ahead of its files. */
  ahead(path: Finder): Promise<Finder>;
  /** Null deletes it. Answers whether there was one before. */
  save(actor: Caller, name: string, text: string | null): Promise<boolean>;
  /** Runs `work` in one transaction, so that what it reads still holds when it writes. */
  edit(actor: Caller, work: (editor: TemplateEditor) => Promise<void>): Promise<void>;
}

export function storedTemplates({ db, bus, transact }: Runtime, kind: TemplateKind): StoredTemplates {
  const event = eventsByKind[kind];
  const read = cached(bus, [event], async (): Promise<TemplateFile[]> => {
    const all = await Texts(db).find().lean();
    return all.map(({ _id, text, stamp }) => ({
      path: `${kind}/${_id}`,
      file: `stored:${kind}/${_id}`,
      shipped: false,
      stamp,
      text,
    }));
  });

  async function textOf({ session }: Transaction, name: string): Promise<string | undefined> {
    return (await Texts(db).findById(name, null, { session }).lean())?.text;
  }

  async function write(transaction: Transaction, actor: Caller, name: string, text: string | null): Promise<boolean> {
    const { session, emit } = transaction;
    const before = (await textOf(transaction, name)) ?? null;
    if (before === text) return before !== null;
    if (text === null) await Texts(db).deleteOne({ _id: name }, { session });
    else await Texts(db).updateOne({ _id: name }, { text, stamp: newId() }, { session, upsert: true });
    const action = text === null ? "deleted" : before === null ? "created" : "changed";
    emit(event, name, { actor: actor.id, action, id: name, name: `${kind}/${name}`, changes: [] });
    return before !== null;
  }

  async function rename(transaction: Transaction, actor: Caller, from: string, to: string): Promise<void> {
    const { session, emit } = transaction;
    const text = await textOf(transaction, from);
    await Texts(db).deleteOne({ _id: from }, { session });
    await Texts(db).updateOne({ _id: to }, { text, stamp: newId() }, { session, upsert: true });
    const changes = [{ field: "name", from, to }];
    emit(event, to, { actor: actor.id, action: "changed", id: to, name: `${kind}/${to}`, changes });
  }

  return {
    async ahead(files) {
      const stored = await read();
      const findAll = (path: string): TemplateFile[] => [
        ...stored.filter((each) => each.path === path),
        ...files.findAll(path),
      ];
      const names = stored.map(({ path }) => basename(path));
      return {
        findAll,
        find: (path) => findAll(path)[0],
        list: (folder) => [...new Set([...(folder === kind ? names : []), ...files.list(folder)])].sort(),
      };
    },
    save: (actor, name, text) => transact((transaction) => write(transaction, actor, name, text)),
    edit: (actor, work) =>
      transact((transaction) =>
        work({
          ...transaction,
          read: (name) => textOf(transaction, name),
          write: (name, text) => write(transaction, actor, name, text),
          rename: (from, to) => rename(transaction, actor, from, to),
        }),
      ),
  };
}
