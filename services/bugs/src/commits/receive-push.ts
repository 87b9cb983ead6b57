import { createHash, createHmac, timingSafeEqual } from "node:crypto";
import type { Readable } from "node:stream";
import {
  type BugRecord,
  invalid,
  isProblem,
  type List,
  limits,
  type OutputOf,
  ops,
  tooLarge,
  unauthenticated,
  webAddress,
  wellKnown,
} from "@lacewing/contracts";
import { defineModel } from "@lacewing/service";
import { createTemplates, type Words } from "@lacewing/templating";
import { z } from "zod";
import { findBug } from "../bugs/find-bug.ts";
import { editBug } from "../editing/edit-bug.ts";
import { type Actor, actorOf, type Needs } from "../needs.ts";
import { mentionedBugs } from "./mentioned-bugs.ts";
import type { StoredRepository } from "./repository-handlers.ts";

const LARGEST_BYTES = 25_000_000;

const commit = z.object({
  id: z.string().regex(/^[\w.:-]{1,100}$/),
  message: z.string(),
  url: z.string().nullish(),
  author: z.object({ name: z.string().nullish() }).nullish(),
});
const withDefault = z.object({ default_branch: z.string().nullish() }).nullish();
const push = z.object({
  ref: z.string().default(""),
  commits: z.array(commit).nullish(),
  repository: withDefault,
  project: withDefault,
});

type Outcome = OutputOf<typeof ops.receivePush>["items"][number];

/** What each commit has done to each bug, for good: a push can come again, and a commit on several branches. */
const CommitLinks = defineModel<{ _id: string; resolved: boolean }>("commitLinks", { _id: String, resolved: Boolean });

function isSigned(
  secret: string,
  body: Buffer,
  { signature, sharedToken }: { signature?: string; sharedToken?: string },
): boolean {
  const digest = (text: string): Buffer => createHash("sha256").update(text).digest();
  if (signature === undefined) return timingSafeEqual(digest(sharedToken ?? ""), digest(secret));
  return timingSafeEqual(
    digest(signature.replace(/^sha256=/, "")),
    digest(createHmac("sha256", secret).update(body).digest("hex")),
  );
}

async function readBody(body: Readable): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of body) {
    size += chunk.length;
    if (size > LARGEST_BYTES) throw tooLarge("requestTooLarge");
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

function parsePush(text: string): z.infer<typeof push> {
  try {
    return push.parse(
      JSON.parse(text.startsWith("payload=") ? (new URLSearchParams(text).get("payload") ?? "") : text),
    );
  } catch {
    throw invalid("badJson");
  }
}

/** All that comes from the repository stands in code, so that none of it is markup or mentions anyone. */
function commentOn(
  words: Words,
  name: string,
  branch: string,
  { id, message, url, author }: z.infer<typeof commit>,
): string {
  const code = (text: string): string =>
    `\`${
      text
        .replace(/[`\s]+/g, " ")
        .trim()
        .slice(0, limits.name) || "?"
    }\``;
  const short = code(id.slice(0, 12));
  const link = url && webAddress.safeParse(url).success ? `[${short}](<${new URL(url).href}>)` : short;
  const text = message.trim().slice(0, 10_000).replaceAll("```", "` ` `");
  const heading = words.t("commits.comment", {
    commit: link,
    name: code(name),
    branch: code(branch),
    author: code(author?.name ?? ""),
  });
  return `${heading}\n\n\`\`\`\n${text}\n\`\`\``;
}

/** A bug that the account may not resolve still gets its comment. */
async function linkCommit(
  needs: Needs,
  actor: Actor,
  link: { id: string; bug: BugRecord; text: string; fixes: boolean },
): Promise<Pick<Outcome, "outcome" | "problem">> {
  const { id, bug, text, fixes } = link;
  const known = await CommitLinks(needs.db).findById(id).lean();
  const result: Pick<Outcome, "outcome" | "problem"> = { outcome: "known", problem: null };
  const edit = { reference: String(bug.id), comment: { text, private: false } };
  async function tryTo(outcome: "linked" | "resolved", values: Record<string, unknown>): Promise<void> {
    try {
      await editBug(needs, actor, { ...edit, values, idempotencyKey: `${id} ${outcome}` });
      result.outcome = outcome;
    } catch (error) {
      if (!isProblem(error) || error.status >= 500) throw error;
      Object.assign(result, { outcome: "refused", problem: result.problem ?? error.data });
    }
  }
  const nameOf = (option: string): string | undefined => actor.catalog.option(option)?.name;
  if (fixes && !known?.resolved && actor.catalog.isOpen(bug.status))
    await tryTo("resolved", { status: nameOf(wellKnown.resolved), resolution: nameOf(wellKnown.fixed) });
  if (!known && result.outcome !== "resolved") await tryTo("linked", {});
  if (result.outcome !== "refused")
    await CommitLinks(needs.db).updateOne(
      { _id: id },
      { $max: { resolved: fixes && !result.problem } },
      { upsert: true },
    );
  return result;
}

export async function receivePush(
  needs: Needs,
  repository: StoredRepository | null,
  proof: Parameters<typeof isSigned>[2],
  body: Readable,
): Promise<List<Outcome>> {
  const bytes = repository && (await readBody(body));
  if (!repository || !bytes || !isSigned(repository.secret, bytes, proof)) throw unauthenticated("badSignature");
  const { ref, commits, repository: there, project } = parsePush(bytes.toString());
  const branch = ref.replace(/^refs\/heads\//, "");
  const usual = repository.defaultBranch || there?.default_branch || project?.default_branch;
  const isDefault = usual ? branch === usual : ["main", "master", "trunk"].includes(branch);
  const actor = await actorOf(needs, (await needs.bus.client.call(ops.actFor, { person: repository.account })).caller);
  const words = createTemplates(needs.settings, () => {}).wordsFor(actor.caller.language);
  const items: Outcome[] = [];
  for (const each of commits ?? []) {
    for (const [reference, fixes] of mentionedBugs(each.message)) {
      const { bug } = (await findBug(needs.db, actor, reference)) ?? {};
      if (!bug) continue;
      const link = {
        id: `${repository._id} ${each.id} ${bug.id}`,
        bug,
        text: commentOn(words, repository.name, branch, each),
        fixes: fixes && isDefault,
      };
      items.push({
        commit: each.id,
        bug: bug.key,
        ...(await needs.queue(link.id, () => linkCommit(needs, actor, link))),
      });
    }
  }
  return { items, next: null };
}
