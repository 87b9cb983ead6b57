import type { EntryView } from "@lacewing/contracts";
import { ops } from "@lacewing/contracts";
import type { Handler } from "@lacewing/service";
import { compileTags, readerFor, templateEditingHandlers } from "@lacewing/templating";
import type { Needs } from "../needs.ts";
import { fillTemplate, vocabularyOf } from "../writing/fill-templates.ts";
import { newsTags, updateTags } from "../writing/news-tags.ts";
import { renameInPicks } from "../writing/picked-templates.ts";
import type { News } from "../writing/read-news.ts";
import { readAll, withLists } from "../writing/read-news.ts";

/** The preview is the mail that the bug's last change would send to the caller. */
export const templateEditors: Handler<Needs>[] = templateEditingHandlers<Needs>({
  kind: "notifications",
  vocabulary: (fields, words) => vocabularyOf(newsTags(fields), words),
  followRename: renameInPicks,
  async preview(needs, { caller, token }, parsed, { id, product }) {
    const { client } = needs.bus;
    const [reader, bug, history] = await Promise.all([
      readerFor(needs, caller),
      client.call(ops.getBug, { bug: id }, token),
      readAll((page) => client.call(ops.listHistory, { bug: id, ...page }, token)),
    ]);
    const tags = newsTags(reader.catalog.fieldsOf(reader.catalog.findProduct(product)?.id ?? ""));
    const template = compileTags(parsed, vocabularyOf(tags, reader.words));
    const brief: News = {
      ...{ reader, recipient: caller, bug: { ...bug, lastComment: "" }, comments: [], history: [], attachments: [] },
      ...{ entry: history.at(-1) as EntryView, isNew: history.length === 1, reasons: ["cc"] },
    };
    const news = await withLists(client, token, brief, template.uses);
    return fillTemplate(template, tags, news, { key: bug.key, name: updateTags.updateUserName(news) });
  },
});
