import type { BugEventData } from "@lacewing/contracts";
import { hookViewer } from "@lacewing/extensions";
import { z } from "zod";
import type { Sources } from "../needs.ts";
import type { Reason } from "../queue/recipients.ts";
import type { Letter } from "../writing/letter.ts";

/** Who is told of a change, once the extensions have had their say. Muting a bug still wins. */
export async function withHookRecipients(
  sources: Sources,
  data: BugEventData,
  usual: Map<string, Reason[]>,
  muted: string[],
): Promise<Map<string, Reason[]>> {
  const hooks = sources.extensions();
  let people = [...usual.keys()];
  for (const extension of hooks.having("mailRecipients")) {
    const [catalog, directory] = await Promise.all([sources.catalog(), sources.directory()]);
    const view = hookViewer({ catalog, directory });
    const recipients = people.flatMap((id) => directory.person(id)?.login ?? []);
    const news = { bug: view.bug(data.bug), changes: view.changes(data.changes), recipients };
    const { answer } = await hooks.soon(extension, "mailRecipients", async () =>
      z
        .array(z.string())
        .nullish()
        .parse(await extension.hooks.mailRecipients?.(news, extension.tools)),
    );
    if (answer) people = answer.flatMap((login) => directory.findPerson(login)?.id ?? []);
  }
  return new Map(people.filter((id) => !muted.includes(id)).map((id) => [id, usual.get(id) ?? ["extension"]]));
}

const edits = z
  .object({
    subject: z.string(),
    text: z.string(),
    html: z.string(),
    headers: z.record(z.string().regex(/^X-[\w-]+$/i), z.string()),
  })
  .partial();

/** The mail as the extensions leave it, or undefined when one drops it. */
export async function withMailHooks(sources: Sources, kind: string, written: Letter): Promise<Letter | undefined> {
  const hooks = sources.extensions();
  let letter = written;
  for (const extension of hooks.having("beforeMail")) {
    const { to, subject, text, html, headers, filters } = letter;
    const mail = { kind, to: { ...to }, bug: filters.Bug ?? null, subject, text, html, headers: { ...headers } };
    const { answer } = await hooks.soon(extension, "beforeMail", async () => {
      const said = await extension.hooks.beforeMail?.(mail, extension.tools);
      return said !== false && edits.parse({ ...mail, ...said });
    });
    if (answer === false) return undefined;
    letter = { ...letter, ...answer, headers: { ...headers, ...answer?.headers } };
  }
  return letter;
}
