import { isProblem, notFound, type Problem } from "@lacewing/contracts";
import express, { type NextFunction, type Request, type Response, type Router } from "express";
import type { Gateway } from "../gateway.ts";
import { sendOverloaded } from "../visits/admission.ts";
import { readForm } from "./form.ts";
import { Page } from "./page.ts";

export type Show = (page: Page) => Promise<void>;

export interface PageRoute {
  method: "get" | "post";
  path: string;
  run: Show;
}

export function get(path: string, run: Show): PageRoute {
  return { method: "get", path, run };
}

/** When `submit` meets a problem, `showAgain` runs: its page then names the problem and holds what was typed. */
export function post(path: string, submit: Show, showAgain?: Show): PageRoute {
  async function run(page: Page): Promise<void> {
    try {
      page.checkCsrf(page.form.text("csrf") || page.request.get("x-csrf-token"));
      await submit(page);
    } catch (error) {
      if (!showAgain || !isProblem(error)) throw error;
      page.problem = error;
      await showAgain(page);
    }
  }
  return { method: "post", path, run };
}

/** A page with a form that is sent to the page's own address. */
export function formPage(path: string, show: Show, submit: Show): PageRoute[] {
  return [get(path, show), post(path, submit, show)];
}

const WITHOUT_ACCOUNT = /^\/(setup|invitation|registration|recovery|register|forgot-password)$/;
const BEFORE_NEW_PASSWORD = /^\/(new-password|logout)$/;

/** A visitor is asked to sign in both for what is hidden and for what is missing, which must look alike. */
async function showProblem(page: Page, problem: Problem): Promise<void> {
  const { request, response, caller, form } = page;
  if (response.headersSent || response.destroyed) return void response.destroy();
  if (problem.extra.retryAfter) response.set("Retry-After", String(problem.extra.retryAfter));
  if (page.hasAccessKey) page.becomeVisitor();
  // Sending someone on to sign in would repeat their address, with any key in it.
  const triedSecret = page.hasAccessKey || /^Bearer/i.test(request.get("authorization") ?? "");
  const mayHelp = [401, 403, 404].includes(problem.status) && problem.code !== "badCredentials" && !triedSecret;
  const isOurs = problem.code !== "noSuchPage" && !WITHOUT_ACCOUNT.test(request.path);
  if (request.method === "GET" && caller.id === null && mayHelp && isOurs) {
    return page.redirect("/login", { next: request.url });
  }
  page.problem = problem;
  const unsent = form.entries.filter(([name, value]) => /^(summary|description|comment|text)$/.test(name) && value);
  await page.render("global/error", { status: problem.status, unsent: unsent.map(([, value]) => value) });
}

export function pageRouter(gateway: Gateway, routes: PageRoute[]): Router {
  async function serve(request: Request, response: Response, run: Show): Promise<void> {
    const page = new Page(gateway, request, response);
    try {
      const [identified] = await Promise.allSettled([page.identify()]);
      if (!page.takeSlot()) return sendOverloaded(request, response, page.words);
      // The form comes before any other refusal, so that the error page can give back what was typed.
      if (request.method === "POST") page.form = await readForm(page);
      page.admit();
      if (identified.status === "rejected") throw identified.reason;
      await page.waitForTurn();
      if (page.mustChangePassword && !BEFORE_NEW_PASSWORD.test(request.path)) {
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
