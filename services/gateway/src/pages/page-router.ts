import { isProblem, notFound, type Problem, refused, unauthenticated } from "@lacewing/contracts";
import express, { type NextFunction, type Request, type Response, type Router } from "express";
import type { Gateway } from "../gateway.ts";
import { sendOverloaded } from "../visits/admission.ts";
import { stopIfGoingBack } from "./confirm.ts";
import { readForm } from "./form.ts";
import { wasDrawnForPerson } from "./form-id.ts";
import { answerAfterSignIn, doOnce } from "./once.ts";
import { Page } from "./page.ts";
import { hasTyped, unsentView } from "./unsent.ts";

const WITHOUT_ACCOUNT = /^\/(login|setup|invitation|registration|recovery|register|forgot-password)$/;
const BEFORE_NEW_PASSWORD = /^\/(login|new-password|logout)$/;

export type Show = (page: Page) => Promise<void>;

export interface PageRoute {
  method: "get" | "post";
  path: string;
  run: Show;
}

export function get(path: string, run: Show): PageRoute {
  return { method: "get", path, run };
}

/** To a visitor, what is hidden looks like what is missing. */
const mayNeedSignIn = ({ status }: Problem): boolean => [401, 403, 404].includes(status);

/**
 * Does a form once, however often it is sent. When `submit` meets a problem, `showAgain` runs: its page then names
 * the problem and holds what was typed. Where that fails too, the error page gives it back.
 */
export function post(path: string, submit: Show, showAgain?: Show): PageRoute {
  async function run(page: Page): Promise<void> {
    try {
      if (!page.passesCsrf(page.form.text("csrf") || page.request.get("x-csrf-token"))) {
        if (await answerAfterSignIn(page)) return;
        throw refused("csrf");
      }
      stopIfGoingBack(page);
      await doOnce(page, submit);
    } catch (error) {
      if (!isProblem(error)) throw error;
      const isSignedOut = page.caller.id === null && !WITHOUT_ACCOUNT.test(page.request.path);
      if (isSignedOut && wasDrawnForPerson(page.form) && mayNeedSignIn(error)) throw unauthenticated("sessionEnded");
      if (!showAgain || (isSignedOut && error.code === "signInNeeded")) throw error;
      page.problem = error;
      await page.form.readRest();
      await showAgain(page);
    }
  }
  return { method: "post", path, run };
}

/** A page with a form that is sent to the page's own address. */
export function formPage(path: string, show: Show, submit: Show): PageRoute[] {
  return [get(path, show), post(path, submit, show)];
}

/** A visitor is asked to sign in both for what is hidden and for what is missing, which must look alike. */
async function showProblem(page: Page, problem: Problem): Promise<void> {
  const { request, response, caller } = page;
  if (response.headersSent || response.destroyed) return void response.destroy();
  if (problem.extra.retryAfter) response.set("Retry-After", String(problem.extra.retryAfter));
  if (page.hasAccessKey) page.becomeVisitor();
  // Sending someone on to sign in would repeat their address, with any key in it.
  const triedSecret = page.hasAccessKey || /^Bearer/i.test(request.get("authorization") ?? "");
  const mayHelp = mayNeedSignIn(problem) && problem.code !== "badCredentials" && !triedSecret;
  const isOurs = problem.code !== "noSuchPage" && !WITHOUT_ACCOUNT.test(request.path);
  if (request.method === "GET" && caller.id === null && mayHelp && isOurs) {
    return page.redirect("/login", { next: request.url });
  }
  page.problem = problem;
  await page.form.readRest();
  await page.render("global/error", { status: problem.status, ...(await unsentView(page)) });
}

export function pageRouter(gateway: Gateway, routes: PageRoute[]): Router {
  async function serve(request: Request, response: Response, run: Show): Promise<void> {
    const page = new Page(gateway, request, response);
    try {
      const [identified] = await Promise.allSettled([page.identify()]);
      // It can hold what was typed, also when its sender's session has ended.
      if (request.method === "POST") response.set("Cache-Control", "no-store");
      if (!page.takeSlot()) return sendOverloaded(request, response, page.words);
      // The form comes before any other refusal, so that the error page can give back what was typed.
      if (request.method === "POST") page.form = await readForm(page);
      page.admit();
      if (identified.status === "rejected") throw identified.reason;
      await page.waitForTurn();
      if (page.mustChangePassword && !BEFORE_NEW_PASSWORD.test(request.path)) {
        await page.form.readRest();
        if (page.form.has("formId") && hasTyped(page.form)) throw refused("newPasswordNeeded");
        page.redirect("/new-password", { next: request.method === "GET" ? request.url : null });
      } else await run(page);
    } catch (error) {
      await showProblem(page, page.toProblem(error)).catch((second: unknown) => {
        response
          .status(500)
          .type("text")
          .send(page.words.describe(page.toProblem(second)));
      });
    } finally {
      // A browser reads the answer only once it has sent the whole of an upload.
      request.unpipe().resume();
    }
  }

  const router = express.Router();
  for (const { method, path, run } of routes)
    router[method](path, (request, response) => serve(request, response, run));
  router.use((request, response) => serve(request, response, () => Promise.reject(notFound("noSuchPage"))));
  router.use((error: unknown, request: Request, response: Response, _next: NextFunction) =>
    serve(request, response, () => Promise.reject(error)),
  );
  return router;
}
