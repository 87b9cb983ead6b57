import type { BugView, Caller, Catalog, Field, Identity, TemplateKind } from "@lacewing/contracts";
import { conflict, invalid, notFound, ops, pageOf, templateOperations } from "@lacewing/contracts";
import type { Cached, Handler, Runtime, Transaction } from "@lacewing/service";
import { handle } from "@lacewing/service";
import { decodeText } from "@lacewing/service/boot";
import type { Finder, TemplateFile } from "../lookup-path.ts";
import { bytesOf } from "../lookup-path.ts";
import type { Vocabulary } from "../tags/check-tags.ts";
import { compileTags } from "../tags/compile-tags.ts";
import { fileTypeOf } from "../tags/file-types.ts";
import type { ParsedTemplate } from "../tags/parse-tags.ts";
import { isBlankTemplate, parseTags } from "../tags/parse-tags.ts";
import type { Templates } from "../templates.ts";
import type { Words } from "../words.ts";
import { type StoredTemplates, versionOfTemplate } from "./stored-templates.ts";

interface Sources extends Runtime {
  templates: Templates;
  stored: StoredTemplates;
  catalog: Cached<Catalog>;
}

/** What differs between mail and release notes. */
interface Kind<Needs> {
  kind: TemplateKind;
  vocabulary(fields: Field[], words: Words): Vocabulary;
  /** Fills a template with one bug, as the caller sees it. */
  preview(
    needs: Needs,
    identity: Pick<Identity, "caller" | "token">,
    template: ParsedTemplate,
    bug: BugView,
  ): Promise<string>;
  /** Has what uses a template use it under its new name. */
  followRename?(
    needs: Needs,
    transaction: Transaction,
    caller: Caller,
    names: { from: string; to: string },
  ): Promise<void>;
}

const originOf = ({ text, shipped }: TemplateFile) => (text !== undefined ? "stored" : shipped ? "shipped" : "file");

export function templateEditingHandlers<Needs extends Sources>({
  kind,
  vocabulary,
  preview,
  followRename,
}: Kind<Needs>): Handler<Needs>[] {
  const { listTemplates, getTemplate, saveTemplate, deleteTemplate, previewTemplate } = templateOperations[kind];
  const pathOf = ({ stored, templates }: Needs, { language }: Caller): Promise<Finder> =>
    stored.ahead(templates.pathFor(language));
  const vocabularyFor = async ({ catalog, templates }: Needs, { language }: Caller): Promise<Vocabulary> =>
    vocabulary(
      (await catalog()).fields.filter(({ retired }) => !retired),
      templates.wordsFor(language),
    );

  return [
    handle(listTemplates, async (needs, caller, request) => {
      const [path, { tags, lists }] = await Promise.all([pathOf(needs, caller), vocabularyFor(needs, caller)]);
      const items = path.list(kind).flatMap((name) => {
        const found = path.find(`${kind}/${name}`);
        return found ? ({ name, origin: originOf(found) } as const) : [];
      });
      return { ...pageOf(items, request), tags, lists };
    }),

    handle(getTemplate, async (needs, caller, { name }) => {
      const path = await pathOf(needs, caller);
      const found = path.find(`${kind}/${name}`);
      if (!found) throw notFound("noSuchTemplate", { value: name, values: path.list(kind).join(", ") });
      const text = decodeText(bytesOf(found));
      const hidesFile = originOf(found) === "stored" && path.findAll(`${kind}/${name}`).length > 1;
      return { name, origin: originOf(found), text, version: versionOfTemplate(text), hidesFile } as const;
    }),

    handle(saveTemplate, async (needs, caller, { name, text, formerName = name, version }) => {
      const parsed = parseTags(`${kind}/${name}`, text);
      if (isBlankTemplate(parsed)) throw invalid("templateBlank", { field: "text", file: parsed.file });
      compileTags(parsed, await vocabularyFor(needs, caller));
      const files = needs.templates.pathFor(caller.language);
      await needs.stored.edit(caller, async (editor) => {
        async function current(each: string): Promise<string | undefined> {
          const file = files.find(`${kind}/${each}`);
          return (await editor.read(each)) ?? (file && decodeText(bytesOf(file)));
        }
        const isRenamed = formerName !== name;
        if ((isRenamed || version === null) && (await current(name)) !== undefined) {
          throw conflict("templateExists", { field: "name", value: name });
        }
        if (version && version !== versionOfTemplate((await current(formerName)) ?? "")) {
          throw conflict("templateChanged", { value: formerName });
        }
        if (isRenamed) {
          if ((await editor.read(formerName)) === undefined)
            throw notFound("noSuchStoredTemplate", { value: formerName });
          await editor.rename(formerName, name);
          await followRename?.(needs, editor, caller, { from: formerName, to: name });
        }
        await editor.write(name, text);
      });
      return {};
    }),

    handle(deleteTemplate, async ({ stored }, caller, { name }) => {
      if (!(await stored.save(caller, name, null))) throw notFound("noSuchStoredTemplate", { value: name });
      return {};
    }),

    handle(previewTemplate, async (needs, caller, { name, text, bug: reference }, { token = "" }) => {
      const { client } = needs.bus;
      const template = parseTags(`${kind}/${name}`, text);
      const bug = reference
        ? await client.call(ops.getBug, { bug: reference }, token)
        : (await client.call(ops.searchBugs, { q: "sort:-updated", limit: 1, count: "none" }, token)).items[0];
      if (!bug) throw notFound("nothingToPreview");
      return {
        bug: bug.key,
        text: await preview(needs, { caller, token }, template, bug),
        html: fileTypeOf(name).name === "html",
      };
    }),
  ];
}
