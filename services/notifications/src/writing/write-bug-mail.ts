import { type Identity, isLinkBatch } from "@lacewing/contracts";
import { idOf } from "@lacewing/service";
import { readerFor } from "@lacewing/templating";
import { replyAddress } from "../incoming/addresses.ts";
import type { Sources } from "../needs.ts";
import type { Delivery, Item } from "../queue/delivery-model.ts";
import { DIGEST } from "../queue/delivery-model.ts";
import { unlessHidden } from "../unless-hidden.ts";
import { Watches } from "../watching/watch-model.ts";
import { disclosureOf } from "./disclosure.ts";
import { fillTemplates, type MailTags, tagList, vocabularyOf } from "./fill-templates.ts";
import { findTemplates, tagsUsedIn } from "./find-templates.ts";
import type { Letter } from "./letter.ts";
import { changeTags, newsTags, unsubscribeLinkOf, updateTags } from "./news-tags.ts";
import { type News, readNews, withLists } from "./read-news.ts";

type Content = Omit<Letter, "to" | "words">;

async function writeOne(
  { bus, templates, stored, picks, settings, replyKey }: Sources,
  { token, caller }: Identity,
  brief: News,
): Promise<Content | undefined> {
  const { bug, entry, reader } = brief;
  const { catalog, words } = reader;
  const productId = catalog.findProduct(bug.product)?.id ?? "";
  const tags = newsTags(catalog.fieldsOf(productId));
  const path = await stored.ahead(templates.pathFor(words.language));
  const found = findTemplates(path, vocabularyOf(tags, words), "default_", (await picks()).get(productId));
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
    replyTo: replyAddress(settings, replyKey, {
      bug: bug.id,
      person: idOf(caller),
      private: entry.comment?.private ?? false,
    }),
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
  const type = batch === DIGEST ? "digest" : "bulk";
  const ofEach = {
    ...changeTags(catalog.fields),
    changedAt: updateTags.updateDate,
    changedBy: updateTags.updateUserName,
  };
  const tags: MailTags<News> = { tags: updateTags, lists: { bugs: tagList(() => all, ofEach) } };
  const found = findTemplates(templates.pathFor(words.language), vocabularyOf(tags, words), `${type}/`);
  const uses = tagsUsedIn(found);
  for (const brief of briefs) all.push(await withLists(bus.client, token, brief, uses));

  all.sort((a, b) => a.bug.id - b.bug.id);
  const distinct = (values: string[]): string => [...new Set(values)].join(" ");
  const count = new Set(all.map(({ bug }) => bug.id)).size;
  return {
    ...(await fillTemplates(found, tags, first, { count, name: updateTags.updateUserName(first) })),
    thread: `bulk-${batch}`,
    unsubscribeLink: updateTags.settingsLink(first),
    filters: {
      ...{ Type: type, Product: distinct(all.map(({ bug }) => bug.product)) },
      Who: distinct(all.map(({ entry }) => entry.author)),
      Reason: distinct(all.flatMap(({ reasons }) => reasons)),
    },
    disclosed: all.map((news) => disclosureOf(news, uses)),
  };
}

/** A mail can wait for a day, and a bug can be muted meanwhile. */
async function withoutMuted({ db }: Sources, person: string, items: Item[]): Promise<Item[]> {
  const targets = items.map(({ about }) => String(about.bug));
  const muted = await Watches(db).distinct("target", { person, kind: "bug", target: { $in: targets }, muted: true });
  return items.filter(({ about }) => !muted.includes(String(about.bug)));
}

/** Everything in the mail is read with the recipient's own token. Undefined when that leaves nothing to tell. */
export async function writeBugMail(
  sources: Sources,
  { person, items, batch = "" }: Delivery,
): Promise<Letter | undefined> {
  const { bus } = sources;
  const identity = await sources.identityOf(person);
  if (!identity?.caller.email) return undefined;
  const { name, email } = identity.caller;
  const [reader, preferencesOf] = await Promise.all([readerFor(sources, identity.caller), sources.preferencesOf()]);
  const { words } = reader;
  const visible: News[] = [];
  for (const item of await withoutMuted(sources, person, items)) {
    const news = await readNews(bus.client, identity, reader, item, preferencesOf(person));
    // An entry is told with its comment's present text, so a digest that has it has the correction too.
    const isRepeat = news?.isCorrection && visible.some(({ entry }) => entry.id === news.entry.id);
    if (news && !isRepeat) visible.push(news);
  }
  const [first, ...rest] = visible;
  if (!first) return undefined;
  const content = await (isLinkBatch(batch) || (rest.length === 0 && batch !== DIGEST)
    ? writeOne(sources, identity, first)
    : writeBulk(sources, identity, batch, [first, ...rest]));
  return content && { ...content, to: { name, email }, words };
}
