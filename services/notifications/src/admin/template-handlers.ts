import {
  type Catalog,
  differences,
  invalid,
  type MailTemplatesView,
  mailEvents,
  notFound,
  ops,
  type Product,
  pageOf,
} from "@lacewing/contracts";
import { type Handler, handle } from "@lacewing/service";
import type { Finder, Words } from "@lacewing/templating";
import type { Needs } from "../needs.ts";
import { vocabularyOf } from "../writing/fill-templates.ts";
import { FOLDER, findTemplates, type Picked } from "../writing/find-templates.ts";
import { newsTags } from "../writing/news-tags.ts";
import { Picks, readPicked } from "../writing/picked-templates.ts";

function pathsOf({ templates, stored }: Needs): Promise<{ path: Finder; words: Words }[]> {
  const paths = templates.languages().map(async (language) => ({
    path: await stored.ahead(templates.pathFor(language)),
    words: templates.wordsFor(language),
  }));
  return Promise.all(paths);
}

async function filesOf(needs: Needs): Promise<string[]> {
  return [...new Set((await pathsOf(needs)).flatMap(({ path }) => path.list(FOLDER)))].sort();
}

/** Looks the templates up as the next mail would, in each of the site's languages. */
async function present(needs: Needs, catalog: Catalog, product: Product, picked: Picked): Promise<MailTemplatesView> {
  const tags = newsTags(catalog.fieldsOf(product.id));
  const found = (await pathsOf(needs)).map(({ path, words }) =>
    findTemplates(path, vocabularyOf(tags, words), "default_", picked),
  );
  function choice(part: keyof Picked): MailTemplatesView["body"] {
    const distinct = new Map(found.flatMap(({ fallbacks }) => fallbacks[part]).map((each) => [each.message, each]));
    return {
      file: picked[part],
      fallbacks: [...distinct.values()].map(({ code, parameters }) => ({ code, parameters })),
    };
  }
  return { product: product.key, name: product.name, subject: choice("subject"), body: choice("body") };
}

export const templateHandlers: Handler<Needs>[] = [
  handle(ops.listMailTemplates, async (needs, _caller, request) => {
    const catalog = await needs.catalog();
    const { items, next } = pageOf(catalog.products, request);
    const views = items.map(async (product) =>
      present(needs, catalog, product, await readPicked(needs.db, product.id)),
    );
    return { items: await Promise.all(views), next, files: await filesOf(needs) };
  }),

  handle(ops.chooseMailTemplates, async (needs, caller, { product: key, ...given }) => {
    const catalog = await needs.catalog();
    const product = catalog.findProduct(key);
    if (!product) throw notFound("noSuchProduct", { value: key });
    const { id, name } = product;
    const files = await filesOf(needs);
    const picked = await needs.transact(async ({ session, emit }) => {
      const before = await readPicked(needs.db, id, session);
      const after = { ...before, ...given };
      const changes = differences(before, after);
      for (const { field, to } of changes) {
        if (typeof to !== "string" || files.includes(to)) continue;
        throw invalid("noSuchTemplate", { field, value: to, values: files.join(", ") });
      }
      if (changes.length === 0) return before;
      await Picks(needs.db).updateOne({ _id: id }, after, { session, upsert: true });
      emit(mailEvents.mailTemplatesChanged, id, { actor: caller.id, action: "changed", id, name, changes });
      return after;
    });
    return present(needs, catalog, product, picked);
  }),
];
