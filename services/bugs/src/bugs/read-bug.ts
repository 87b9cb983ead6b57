import { canSeePart, hasField, linksToPresent } from "@lacewing/access";
import { type Caller, notFound, type OutputOf, ops, type RequestOf } from "@lacewing/contracts";
import { type Handler, handle } from "@lacewing/service";
import { findAttachments } from "../attachments/attachment-model.ts";
import { presentAttachment } from "../attachments/present-attachment.ts";
import { presentComment } from "../comments/present-comment.ts";
import { entriesWithId, findFiling } from "../history/entry-model.ts";
import { findComment, lastCommentNumber } from "../history/find-comment.ts";
import { presentEntries, visibleLinksOfEntries } from "../history/present-entries.ts";
import { readEntries, readFirstEntries, showEntries } from "../history/read-history.ts";
import { findDuplicates } from "../links/find-duplicates.ts";
import { actorOf, type Needs } from "../needs.ts";
import { choicesOn } from "../rules/abilities.ts";
import { hasVoted } from "../votes/vote-model.ts";
import { findLinks, getBug } from "./find-bug.ts";
import { readLongTexts } from "./long-texts.ts";
import { presentDetail, presentValues, readDetail } from "./present-bugs.ts";

async function getWholeBug(
  needs: Needs,
  caller: Caller,
  { bug: reference, limit, cursor }: RequestOf<typeof ops.getWholeBug>,
): Promise<OutputOf<typeof ops.getWholeBug>> {
  const { db } = needs;
  const actor = await actorOf(needs, caller);
  const { bug, tally } = await getBug(db, actor, reference);
  const [page, attachments, voted, duplicates] = await Promise.all([
    cursor ? readEntries(db, caller, bug, { limit, cursor }) : readFirstEntries(db, caller, { bug, tally }, limit + 1),
    tally.attachments > 0 ? findAttachments(db, caller, bug) : [],
    bug.votes > 0 && hasVoted(db, caller, bug.id),
    findDuplicates(db, actor, bug.id),
  ]);
  const filing = page.items[0]?.sequence === 0 ? page.items[0] : await findFiling(db, bug.id);
  const entries = page.items.filter((entry) => entry.sequence > 0);
  const inHistory = visibleLinksOfEntries(actor, entries);
  const links = await findLinks(db, actor, [...linksToPresent(actor.catalog, bug), ...inHistory]);
  const detail = presentDetail(actor, links, bug, filing, duplicates);
  const hidden = actor.catalog.fields.filter(
    (field) => field.shownWhen && detail.can.fields.includes(field.name) && !hasField(actor.catalog, bug, field),
  );
  const referredTo = new Set([...detail.linked.map(({ id }) => id), ...inHistory]);

  return {
    bug: detail,
    description: filing && presentComment(actor, bug, filing),
    history: { items: presentEntries(actor, bug, entries, { links, attachments }), next: page.next },
    attachments: attachments.map((attachment) => presentAttachment(actor, bug, attachment)),
    linked: [...referredTo].flatMap((number) => links.get(number) ?? []),
    choices: choicesOn(actor, bug),
    voted,
    hiddenValues: presentValues(actor, links, bug, hidden),
    lastComment: cursor || page.next ? await lastCommentNumber(db, caller, bug) : null,
  };
}

async function getChange(
  needs: Needs,
  caller: Caller,
  input: RequestOf<typeof ops.getChange>,
): Promise<OutputOf<typeof ops.getChange>> {
  const { db } = needs;
  const actor = await actorOf(needs, caller);
  const { bug } = await getBug(db, actor, input.bug);
  const [found, filing] = await Promise.all([entriesWithId(db, input.entry), findFiling(db, bug.id)]);
  const visible = found.filter((each) => each.bug === bug.id && canSeePart(caller, bug.product, each));
  const [[entry], links, duplicates] = await Promise.all([
    showEntries(db, actor, bug, visible),
    findLinks(db, actor, linksToPresent(actor.catalog, bug)),
    findDuplicates(db, actor, bug.id),
  ]);
  if (!entry) throw notFound("noSuchEntry");
  return { bug: presentDetail(actor, links, bug, filing, duplicates), entry };
}

export const readBugHandlers: Handler<Needs>[] = [
  handle(ops.getBug, async (needs, caller, input) => {
    const actor = await actorOf(needs, caller);
    return readDetail(needs.db, actor, (await getBug(needs.db, actor, input.bug)).bug);
  }),
  handle(ops.getWholeBug, getWholeBug),
  handle(ops.findComment, findComment),
  handle(ops.getChange, getChange),
  handle(ops.readLongTexts, readLongTexts),
];
