import { type Identity, ops } from "@lacewing/contracts";
import { type TagReader, timesFor } from "@lacewing/templating";
import type { Sources } from "../needs.ts";
import type { Delivery } from "../queue/delivery-model.ts";
import { unlessHidden } from "../unless-hidden.ts";
import { disclosureOf } from "./disclosure.ts";
import { fillTemplates, type MailTags, tagList, vocabularyOf } from "./fill-templates.ts";
import { findTemplates, tagsUsedIn } from "./find-templates.ts";
import type { Letter } from "./letter.ts";
import { changeTags, newsTags, unsubscribeLinkOf, updateTags } from "./news-tags.ts";
import { readPicked } from "./picked-templates.ts";
import { type News, readNews, withLists } from "./read-news.ts";

type Content = Omit<Letter, "to" | "words">;

async function writeOne(
  { db, bus, templates }: Sources,
  { token }: Identity,
  brief: News,
): Promise<Content | undefined> {
  const { bug, entry, reader } = brief;
  const { catalog, words } = reader;
  const productId = catalog.findProduct(bug.product)?.id ?? "";
  const tags = newsTags(catalog.fieldsOf(productId));
  const path = templates.pathFor(words.language);
  const found = findTemplates(path, vocabularyOf(tags, words), "default_", await readPicked(db, productId));
  const uses = tagsUsedIn(found);
  const news = await unlessHidden(withLists(bus.client, token, brief, uses));
  if (!news) return undefined;

  const changed = [
    ...entry.changes.map(({ field }) => field),
    entry.comment && "comment",
    entry.attachment && "attachment",
  ];
  return {
    ...(await fillTemplates(found, tags, news, { key: bug.key, name: updateTags.updateUserName(news) })),
    thread: `bug-${bug.id}`,
    product: bug.product,
    unsubscribeLink: unsubscribeLinkOf(news),
    filters: {
      ...{ Type: news.isNew ? "new" : "changed", Bug: bug.key, Product: bug.product, Component: bug.component },
      ...{ Status: bug.status, Priority: bug.priority, Severity: bug.severity, Assignee: bug.assignee },
      ...{ Who: entry.author, Reason: news.reasons.join(" ") },
      Changed: news.isNew ? null : changed.filter(Boolean).join(" "),
    },
    disclosed: [disclosureOf(news, uses)],
  };
}

async function writeBulk(
  { bus, templates }: Sources,
  { token }: Identity,
  batch: string,
  briefs: [News, ...News[]],
): Promise<Content> {
  const [first] = briefs;
  const { catalog, words } = first.reader;
  const all: News[] = [];
  const tags: MailTags<News> = { tags: updateTags, lists: { bugs: tagList(() => all, changeTags(catalog.fields)) } };
  const found = findTemplates(templates.pathFor(words.language), vocabularyOf(tags, words), "bulk/");
  const uses = tagsUsedIn(found);
  for (const brief of briefs) all.push(await withLists(bus.client, token, brief, uses));

  const distinct = (values: string[]): string => [...new Set(values)].join(" ");
  const count = new Set(all.map(({ bug }) => bug.id)).size;
  return {
    ...(await fillTemplates(found, tags, first, { count, name: updateTags.updateUserName(first) })),
    thread: `bulk-${batch}`,
    unsubscribeLink: updateTags.settingsLink(first),
    filters: {
      ...{ Type: "bulk", Product: distinct(all.map(({ bug }) => bug.product)), Who: first.entry.author },
      Reason: distinct(all.flatMap(({ reasons }) => reasons)),
    },
    disclosed: all.map((news) => disclosureOf(news, uses)),
  };
}

/** Everything in the mail is read with the recipient's own token. Undefined when that leaves nothing to tell. */
export async function writeBugMail(
  sources: Sources,
  { person, items, batch = "" }: Delivery,
): Promise<Letter | undefined> {
  const { bus, templates, settings } = sources;
  const [identity, catalog, directory] = await Promise.all([
    unlessHidden(bus.client.call(ops.actFor, { person })),
    sources.catalog(),
    sources.directory(),
  ]);
  if (!identity?.caller.email) return undefined;
  const { name, email, language, timeZone, timeFormat } = identity.caller;
  const words = templates.wordsFor(language);
  const reader: TagReader = {
    words,
    times: timesFor(words.language, timeZone, timeFormat),
    catalog,
    directory,
    baseUrl: settings.baseUrl,
  };

  const visible: News[] = [];
  for (const item of items) {
    const news = await readNews(bus.client, identity, reader, item);
    if (news) visible.push(news);
  }
  const [first, ...rest] = visible;
  if (!first) return undefined;
  const content = await (rest.length === 0
    ? writeOne(sources, identity, first)
    : writeBulk(sources, identity, batch, [first, ...rest]));
  return content && { ...content, to: { name, email }, words };
}
