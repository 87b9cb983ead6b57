import { createHash } from "node:crypto";
import { bugsIn, type CommentView } from "@lacewing/contracts";
import type { Disclosure } from "../queue/delivery-model.ts";
import type { News } from "./read-news.ts";

type Comment = Pick<CommentView, "id" | "number" | "text">;

/** Names one text of a comment, since a private one can be corrected and only then made public. */
export function fingerprintOf({ id, number, text }: Comment): string {
  return `${number === 0 ? "description" : id}:${createHash("sha256").update(text).digest("base64url").slice(0, 22)}`;
}

/** All that a mail with these tags tells, which someone else may be forbidden to see. */
export function disclosureOf(news: News, uses: Set<string>): Disclosure {
  const { bug, reader } = news;
  const { catalog } = reader;
  const entries = [news.entry, ...news.history];
  const changes = entries
    .flatMap((entry) => entry.changes)
    .map((change) => ({ ...change, field: catalog.findField(change.field) }));
  const description: Comment[] =
    uses.has("detail") && bug.description ? [{ id: "", number: 0, text: bug.description }] : [];
  const comments = [...description, ...news.comments, ...entries.flatMap((entry) => entry.comment ?? [])];
  const attachments = [...news.attachments, ...entries.flatMap((entry) => entry.attachment ?? [])];

  const fieldsShown = [...uses].map((name) => catalog.findField(name.replace(/^fields\./, "")));
  const showsLinks =
    uses.has("linkedBugs") || fieldsShown.some((field) => field?.type === "bug" || field?.type === "bugs");
  const linked = changes.flatMap(({ field, from, to }) => bugsIn(field, from, to));
  const showsPast =
    uses.has("previousDetails") || changes.some(({ field }) => field?.id === "product" || field?.perProduct);
  const keys = [bug.key, ...(showsPast ? bug.formerKeys : [])];
  const products = keys.flatMap((key) => catalog.findProduct(key.slice(0, key.lastIndexOf("-")))?.id ?? []);
  // The history of a moved bug can tell of fields that only its former product has.
  const [present = ""] = products;
  const ofFields = changes.flatMap(({ field }) => (field?.products?.includes(present) === false ? field.products : []));
  return {
    bug: bug.id,
    comments: [...new Set(comments.map(fingerprintOf))],
    attachments: [...new Set(attachments.map(({ id }) => id))],
    linked: [...new Set([...linked, ...(showsLinks ? bug.linked.map(({ id }) => id) : [])])],
    products: [...new Set([...products, ...ofFields])],
  };
}
