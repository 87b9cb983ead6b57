import { text } from "node:stream/consumers";
import { canSeeProduct, type Viewer } from "@lacewing/access";
import type { Field, Product } from "@lacewing/contracts";
import { type Caller, notFound, type ops, type RequestOf } from "@lacewing/contracts";
import type { Call, Database, Download, Handler } from "@lacewing/service";
import type { Finder, TagTemplate, Vocabulary, Words } from "@lacewing/templating";
import {
  BYTE_ORDER_MARK,
  bugTags,
  compileTags,
  readerFor,
  readTags,
  type TagReader,
  type TemplateFile,
  templateEditingHandlers,
} from "@lacewing/templating";
import type { Needs } from "../needs.ts";
import { type Chosen, chooseBugs, milestoneOf } from "./choose-bugs.ts";
import { markIncomplete } from "./mark-incomplete.ts";
import { readBugs } from "./read-bugs.ts";

export const FOLDER = "relnotes";

const CHUNK_CHARACTERS = 32_000;

function findTemplate(path: Finder, name: string): TemplateFile {
  const found = path.find(`${FOLDER}/${name}`);
  if (!found)
    throw notFound("noSuchTemplate", { field: "template", value: name, values: path.list(FOLDER).join(", ") });
  return found;
}

async function* inChunks(texts: AsyncIterable<string>): AsyncGenerator<string> {
  let chunk = "";
  for await (const text of texts) {
    chunk += text;
    if (chunk.length < CHUNK_CHARACTERS) continue;
    yield chunk;
    chunk = "";
  }
  yield chunk;
}

interface Release {
  reader: TagReader;
  product: Product;
  milestone: string;
}

const releaseTags: Record<string, (release: Release) => string> = {
  module: ({ product }) => product.name,
  date: ({ reader }) => reader.times.dateTime(new Date().toISOString()),
  day: ({ reader }) => reader.times.date(new Date().toISOString()),
  dateTime: ({ reader }) => reader.times.dateTime(new Date().toISOString()),
  system: ({ reader }) => reader.words.terms.siteName ?? "",
  releaseMilestone: ({ milestone }) => milestone,
  releaseLanguage: ({ reader }) => reader.words.language,
  releaseTitle: ({ product, milestone }) => `${product.name} ${milestone}`.trim(),
};

function vocabularyOf(fields: Field[], words: Words): Vocabulary {
  return { words, tags: Object.keys(releaseTags), lists: { bugs: [...bugTags(fields).keys()] } };
}

async function* fillNotes(
  db: Database,
  caller: Caller,
  release: Release,
  template: TagTemplate,
  chosen: Chosen,
): AsyncGenerator<string> {
  const { reader, product } = release;
  const outer = new Map(Object.entries(releaseTags).map(([name, tag]) => [name, tag(release)]));
  const inner = bugTags(reader.catalog.fieldsOf(product.id));
  // Within a repeat, a site's own field "day" keeps its tag.
  const isOfBug = (name: string): boolean => !outer.has(name) || (name === "day" && inner.has(name));
  const withTexts = template.uses.has("detail") || template.uses.has("resolution");
  const messageValues = { count: chosen.numbers.length };
  if (template.type.name === "csv") yield BYTE_ORDER_MARK;
  for (const { list, fill } of template.sections) {
    if (list === null) {
      yield fill((name) => outer.get(name) ?? "", messageValues);
      continue;
    }
    for await (const bug of readBugs(db, { ...reader, caller }, chosen, withTexts)) {
      yield fill((name) => (isOfBug(name) ? inner.get(name)?.(bug, reader) : outer.get(name)) ?? "", messageValues);
    }
  }
}

function notesOf(
  db: Database,
  caller: Caller,
  release: Release,
  template: TagTemplate,
  chosen: Chosen,
): AsyncIterable<string> {
  const texts = inChunks(fillNotes(db, caller, release, template, chosen));
  return chosen.incomplete ? markIncomplete(texts, template.type, release.reader.words.t("report.incomplete")) : texts;
}

export const releaseNoteEditors: Handler<Needs>[] = templateEditingHandlers<Needs>({
  kind: "relnotes",
  vocabulary: vocabularyOf,
  async preview(needs, { caller }, parsed, bug) {
    const reader = await readerFor(needs, caller);
    const product = reader.catalog.findProduct(bug.product) as Product;
    const template = compileTags(parsed, vocabularyOf(reader.catalog.fieldsOf(product.id), reader.words));
    const chosen = { ...(await needs.copy.upToDate({ product: product.id })), numbers: [bug.id] };
    return text(notesOf(needs.db, caller, { reader, product, milestone: bug.milestone ?? "" }, template, chosen));
  },
});

export async function writeNotes(
  needs: Needs,
  caller: Caller,
  request: RequestOf<typeof ops.getReleaseNotes>,
  { token }: Call,
): Promise<Download> {
  const reader = await readerFor(needs, { ...caller, language: request.language ?? caller.language });
  const { catalog, words } = reader;
  const viewer: Viewer = { ...reader, caller };
  const product = catalog.findProduct(request.product);
  if (!canSeeProduct(caller, product)) throw notFound("noSuchProduct", { field: "product", value: request.product });
  const milestone = milestoneOf(viewer, product, request.milestone)?.name ?? "";

  const file = findTemplate(await needs.stored.ahead(needs.templates.pathFor(words.language)), request.template);
  const template = compileTags(readTags(file), vocabularyOf(catalog.fieldsOf(product.id), words));
  const chosen = await chooseBugs(needs, viewer, token, product, request);
  const body = notesOf(needs.db, caller, { reader, product, milestone }, template, chosen);

  const name = [product.key, milestone, "release-notes"]
    .filter(Boolean)
    .join("-")
    .replace(/[^\p{L}\p{N}._-]+/gu, "-");
  const extension = /\.\w+$/.exec(request.template)?.[0] ?? ".txt";
  const contentType = `${template.type.contentType}; charset=utf-8`;
  return { contentType, filename: name + extension, incomplete: chosen.incomplete, body };
}
