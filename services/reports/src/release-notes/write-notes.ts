import { canSeeProduct, type Viewer } from "@lacewing/access";
import { type Caller, notFound, type ops, type RequestOf } from "@lacewing/contracts";
import type { Call, Download } from "@lacewing/service";
import {
  bugTags,
  compileTags,
  type LookupPath,
  readTags,
  type TagReader,
  type TemplateFile,
  timesFor,
} from "@lacewing/templating";
import type { Needs } from "../needs.ts";
import { chooseBugs, milestoneOf } from "./choose-bugs.ts";
import { readBugs } from "./read-bugs.ts";

export const FOLDER = "relnotes";
/** Without it, Excel takes a file for the machine's legacy encoding. */
const BYTE_ORDER_MARK = "\ufeff";
const CHUNK_CHARACTERS = 32_000;

function findTemplate(path: LookupPath, name: string): TemplateFile {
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

export async function writeNotes(
  needs: Needs,
  caller: Caller,
  request: RequestOf<typeof ops.getReleaseNotes>,
  { token }: Call,
): Promise<Download> {
  const { templates, settings } = needs;
  const [catalog, directory] = await Promise.all([needs.catalog(), needs.directory()]);
  const viewer: Viewer = { caller, catalog, directory };
  const product = catalog.findProduct(request.product);
  if (!canSeeProduct(caller, product)) throw notFound("noSuchProduct", { field: "product", value: request.product });
  const milestone = milestoneOf(viewer, product, request.milestone)?.name ?? "";

  const words = templates.wordsFor(caller.language);
  const times = timesFor(words.language, caller.timeZone, caller.timeFormat);
  const reader: TagReader = { words, times, catalog, directory, baseUrl: settings.baseUrl };
  const now = new Date().toISOString();
  const outer = new Map([
    ["module", product.name],
    ["date", times.date(now)],
    ["dateTime", times.dateTime(now)],
    ["system", words.terms.siteName ?? ""],
    ["releaseMilestone", milestone],
    ["releaseLanguage", words.language],
    ["releaseTitle", `${product.name} ${milestone}`.trim()],
  ]);
  const inner = bugTags(catalog.fieldsOf(product.id));
  const file = findTemplate(templates.pathFor(caller.language), request.template);
  const vocabulary = { words, tags: [...outer.keys()], lists: { bugs: [...inner.keys()] } };
  const { type, uses, sections } = compileTags(readTags(file), vocabulary);
  const numbers = await chooseBugs(needs, viewer, token, product, request);

  async function* write(): AsyncGenerator<string> {
    const messageValues = { count: numbers.length };
    if (type.name === "csv") yield BYTE_ORDER_MARK;
    for (const { list, fill } of sections) {
      if (list === null) {
        yield fill((name) => outer.get(name) ?? "", messageValues);
        continue;
      }
      for await (const bug of readBugs(needs.db, viewer, numbers, uses.has("detail") || uses.has("resolution"))) {
        yield fill((name) => outer.get(name) ?? inner.get(name)?.(bug, reader) ?? "", messageValues);
      }
    }
  }

  const name = [product.key, milestone, "release-notes"]
    .filter(Boolean)
    .join("-")
    .replace(/[^\p{L}\p{N}._-]+/gu, "-");
  const extension = /\.\w+$/.exec(request.template)?.[0] ?? ".txt";
  return { contentType: `${type.contentType}; charset=utf-8`, filename: name + extension, body: inChunks(write()) };
}
