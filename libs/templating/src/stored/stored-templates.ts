import { basename } from "node:path";
import type { Caller, TemplateKind } from "@lacewing/contracts";
import { events } from "@lacewing/contracts";
import type { Runtime } from "@lacewing/service";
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

/** The tag templates that administrators wrote in the browser. They serve every language. */
export interface StoredTemplates {
  /** A lookup path with these ahead of its files. */
  ahead(path: Finder): Promise<Finder>;
  /** Null deletes it. Answers whether there was one before. */
  save(actor: Caller, name: string, text: string | null): Promise<boolean>;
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
    save: (actor, name, text) =>
      transact(async ({ session, emit }) => {
        const before = await Texts(db).findById(name, null, { session }).lean();
        if ((before?.text ?? null) === text) return before !== null;
        if (text === null) await Texts(db).deleteOne({ _id: name }, { session });
        else await Texts(db).updateOne({ _id: name }, { text, stamp: newId() }, { session, upsert: true });
        const action = text === null ? "deleted" : before ? "changed" : "created";
        emit(event, name, { actor: actor.id, action, id: name, name: `${kind}/${name}`, changes: [] });
        return before !== null;
      }),
  };
}
