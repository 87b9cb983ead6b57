// A form that is sent twice, by a double click or a reload, is done once: the second sending gets the first one's
// answer, from whichever gateway it reaches. A form that was refused is not remembered, and can be sent again.
import { createHmac } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { conflict, isProblem, type OutputOf, ops, unavailable } from "@lacewing/contracts";
import { type Answer, answerOf, seal, unseal } from "./kept-answer.ts";
import type { Page } from "./page.ts";

/** For this long the same answer is given again. A page that shows a secret is then gone for good. */
const REPEATED_MS = 5 * 60_000;
const LONGEST_PAUSE_MS = 500;

interface Sending {
  names: { id: string; content: string };
  key: Buffer;
}

type Earlier = OutputOf<typeof ops.readSentForm>;

/** Undefined for a script's post, and for a form that has a key of its own or files that its inputs do not tell. */
function sendingOf({ form, request }: Page): Sending | undefined {
  const formId = form.optional("formId");
  if (!formId || form.has("once") || request.is("multipart") || request.get("x-csrf-token")) return undefined;
  const derive = (key: string | Buffer, text: string): Buffer => createHmac("sha256", key).update(text).digest();
  const key = derive(formId, JSON.stringify([request.url, form.entries]));
  const id = derive(formId, "id").toString("base64url");
  return { names: { id, content: derive(key, "content").toString("base64url") }, key };
}

/** Waits while an earlier sending is being done. While auth is down, forms that do not need it still work. */
async function askAbout(
  { gateway, response }: Page,
  op: typeof ops.readSentForm,
  { names }: Sending,
): Promise<Exclude<Earlier, { state: "running" }>> {
  let hasWaited = false;
  for (let pause = 20; !response.destroyed; pause = Math.min(pause * 2, LONGEST_PAUSE_MS)) {
    const earlier = await gateway.bus.client.call(op, names).catch((error: unknown): Earlier => {
      if (isProblem(error, 503) && !hasWaited) return { state: "unknown" };
      throw error;
    });
    if (earlier.state !== "running") return earlier;
    hasWaited = true;
    await sleep(pause);
  }
  throw unavailable("overloaded");
}

async function finish({ gateway }: Page, { names, key }: Sending, answer?: Answer): Promise<void> {
  await gateway.bus.client
    .call(ops.finishSentForm, { ...names, answer: answer && (await seal(answer, key)) })
    .catch((err: unknown) => gateway.log.warn({ err }, "Could not keep the answer to a form"));
}

async function hasEnded({ gateway }: Page, session: string): Promise<boolean> {
  try {
    await gateway.identify.session(session);
    return false;
  } catch (error) {
    if (isProblem(error, 401)) return true;
    throw error;
  }
}

/** False if the form is meant anew, such as a sign-in after its session has ended. */
async function answerAgain(page: Page, { at, status, headers, html, person, session }: Answer): Promise<boolean> {
  const isRecent = Date.now() - at < REPEATED_MS;
  if (session && (!isRecent || (await hasEnded(page, session)))) return false;
  if (html === undefined && !isRecent) return false;
  if (html === null || !isRecent) throw conflict("alreadySent");
  if (html !== undefined && !session && person !== page.caller.id) return false;
  page.response.status(status).set(headers).type("html").send(html);
  return true;
}

/**
 * A double click on a form that signs in can send it once more with the new session's cookie, which its `csrf` was
 * not made for. Answers whether that is what this request is, and then it has been answered.
 */
export async function answerAfterSignIn(page: Page): Promise<boolean> {
  const sending = sendingOf(page);
  if (!sending || page.proof !== "session") return false;
  const earlier = await askAbout(page, ops.readSentForm, sending);
  if (earlier.state !== "done") return false;
  const answer = await unseal(earlier.answer, sending.key);
  return answer.session !== undefined && answer.session === page.cookie("session") && answerAgain(page, answer);
}

export async function doOnce(page: Page, submit: (page: Page) => Promise<void>): Promise<void> {
  const sending = sendingOf(page);
  if (!sending) return submit(page);
  const earlier = await askAbout(page, ops.beginSentForm, sending);
  if (earlier.state === "done") {
    if (await answerAgain(page, await unseal(earlier.answer, sending.key))) return;
    await page.gateway.bus.client.call(ops.finishSentForm, sending.names);
    return doOnce(page, submit);
  }

  let answer: Answer | undefined;
  try {
    await submit(page);
    answer = answerOf(page);
  } finally {
    await finish(page, sending, answer);
  }
}
